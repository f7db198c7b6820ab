// Marks each table that is wider than the page, so that book.css can say that it scrolls. A phone shows no scroll bar.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const table = target.closest("table");
      table.parentElement.classList.toggle("scrolls", table.scrollWidth > table.clientWidth + 1);
    }
  });
  // A table's body widens when its mathematics is set, while the table keeps the width of the page.
  for (const part of document.querySelectorAll(".bd-article table.table, .bd-article tbody")) observer.observe(part);
});
