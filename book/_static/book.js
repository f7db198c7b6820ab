// Marks each table that is wider than the page, so that book.css can say that it scrolls and keep its labels in view.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const table = target.closest("table");
      const scrolls = table.scrollWidth > table.clientWidth + 1;
      const leavesRoom = table.rows[0].cells[0].offsetWidth < 0.6 * table.clientWidth;
      table.parentElement.classList.toggle("scrolls", scrolls);
      table.classList.toggle("labels-stay", scrolls && leavesRoom);
    }
  });
  // A table's body widens when its mathematics is set, while the table keeps the width of the page.
  for (const part of document.querySelectorAll(".bd-article table.table, .bd-article tbody")) observer.observe(part);
});
