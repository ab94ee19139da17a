// A figure that does not fit on its page would leave a gap there. As a typesetter does, this lets
// the text that follows the figure fill the gap. A browser tells nothing about its pages, so each
// chapter is laid out for a moment in columns of the same size.
"use strict";

const MILLIMETER = 96 / 25.4;
const PAGE = { width: 160 * MILLIMETER, height: 237 * MILLIMETER }; // within the margins of book.css
const TOLERATED_GAP = 25 * MILLIMETER;
const FLOAT = "section > .cell:has(figure, .st-widget):not(:has(.cell_input))";

function gapBefore(float, article) {
  const { top } = article.getBoundingClientRect();
  let before = float.previousElementSibling ?? float;
  // A heading has gone over to the new page with the figure.
  if (before.matches("h2, h3") && float.parentElement.previousElementSibling) {
    before = float.parentElement.previousElementSibling;
  }
  while (!before.offsetHeight && before.previousElementSibling) before = before.previousElementSibling;
  const end = [...before.getClientRects()].at(-1);
  const start = (float.querySelector(".st-widget, figure") ?? float).getBoundingClientRect();
  return end && start.left > end.right ? top + PAGE.height - end.bottom : 0;
}

function fillGap(float, article) {
  for (let next; (next = float.nextElementSibling) && !next.matches(`section, ${FLOAT}`); ) {
    const last = float.previousElementSibling;
    const beginsParagraph = next.matches("p, .admonition") && !last?.matches("div.math, .cell:has(.cell_input)");
    const hasMoved = float.dataset.moved;
    // Once text has moved, its formula or its code must follow, and what is said about them.
    if ((beginsParagraph || !hasMoved) && gapBefore(float, article) < TOLERATED_GAP) return;
    float.before(next);
    float.dataset.moved = true;
  }
}

// At the end of a section no text is left to move, but a smaller picture may fit.
function shrinkIntoGap(float, article) {
  const picture = float.querySelector("img");
  if (!picture || gapBefore(float, article) < 1.5 * TOLERATED_GAP) return;
  for (const zoom of [0.9, 0.8]) {
    picture.style.zoom = zoom;
    if (gapBefore(float, article) === 0) return;
  }
  picture.style.zoom = "";
}

// Only what is short is kept whole, since the gap that it may leave is as tall as itself.
function keepShortTablesWhole() {
  document.body.style.width = `${PAGE.width}px`;
  const short = [...document.querySelectorAll("table, .st-widget")].filter((box) => box.offsetHeight < 2.4 * TOLERATED_GAP);
  for (const box of short) box.style.breakInside = "avoid";
}

function floatFigures() {
  keepShortTablesWhole();
  for (const article of document.querySelectorAll("article:has(figure, .st-widget)")) {
    article.style.cssText = `width: ${PAGE.width}px; height: ${PAGE.height}px; columns: 1; column-gap: 50px; column-fill: auto`;
    for (const float of article.querySelectorAll(FLOAT)) {
      fillGap(float, article);
      shrinkIntoGap(float, article);
    }
    article.style.cssText = "";
  }
}
