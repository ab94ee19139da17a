// Marks whatever is wider than its place, so that the style sheet can say that it scrolls.
"use strict";

const MAY_SCROLL = [
  ".pst-scrollable-table-container",
  ".st-table",
  ".output:has(table.dataframe)",
  "mjx-container[display]",
  ":is(p, dd, dt):has(mjx-container)",
  "pre",
].join();

function markScrolling(boxes) {
  // All is measured before anything is changed, so that the page is laid out only once.
  const hidden = boxes.map((box) => box.scrollWidth - box.clientWidth);
  const atEnd = boxes.map((box, i) => box.scrollLeft >= hidden[i] - 2);
  boxes.forEach((box, i) => {
    box.classList.toggle("scrolls", hidden[i] > 2);
    box.classList.toggle("goes-on", !atEnd[i]);
    if (hidden[i] > 2) box.tabIndex = 0;
    else box.removeAttribute("tabindex");
  });
}

document.addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector("article");
  const markAll = () => requestAnimationFrame(() => markScrolling([...article.querySelectorAll(MAY_SCROLL)]));
  new ResizeObserver(markAll).observe(article);
  new MutationObserver(markAll).observe(article, { childList: true, subtree: true });
  article.addEventListener("scroll", ({ target }) => target.matches(MAY_SCROLL) && markScrolling([target]), true);
});
