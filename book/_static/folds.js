// Opens the folds around the target of a link.
"use strict";

/** `hash` is the part of an address from its #. */
function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  let folded = false;
  for (let fold = target?.parentElement; fold; fold = fold.parentElement) {
    if (fold.matches("details:not([open]), .toggle-hidden")) {
      fold.querySelector(":scope > summary, :scope > .admonition-title").click();
      folded = true;
    }
  }
  if (folded) target.scrollIntoView();
}

for (const moment of ["load", "hashchange"]) window.addEventListener(moment, () => unfold(location.hash));

// A link to the present address changes no hash, and the reader may have closed its fold since.
document.addEventListener("click", ({ target }) => {
  if (target.closest("a")?.href === location.href) unfold(location.hash);
});
