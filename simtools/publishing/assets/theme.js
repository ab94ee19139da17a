// What the theme and MathJax leave undone, for a phone, a keyboard or a screen reader.
"use strict";

function closeDrawersOnChoice() {
  for (const drawer of document.querySelectorAll("dialog[id$='-sidebar-modal']")) {
    drawer.addEventListener("click", ({ target }) => target.closest("a, .search-button__button") && drawer.close(), true);
  }
}

// The theme takes the focus from a button as it opens a dialog, and so cannot give it back.
function returnFocusFromDialogs() {
  let opener;
  const remember = ({ target }) => (opener = target.closest(".sidebar-toggle, .search-button"));
  addEventListener("click", remember, true);
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.addEventListener("close", () => opener?.focus({ preventScroll: true }));
  }
}

function nameTheControls() {
  const name = (selector, text) => document.querySelector(selector)?.setAttribute("aria-label", text);
  document.querySelector("#pst-primary-sidebar")?.setAttribute("role", "navigation");
  name("#pst-primary-sidebar", "The book");
  name("#pst-primary-sidebar-modal", "Contents of the book");
  name("#pst-secondary-sidebar-modal", "Contents of this page");
  name(".primary-toggle", "Contents of the book");
  name(".secondary-toggle", "Contents of this page");
  for (const entry of document.querySelectorAll(".bd-sidenav li.has-children")) {
    entry.querySelector("summary").ariaLabel = `Pages under ${entry.querySelector("a").textContent.trim()}`;
  }
}

// A column's heading is announced with each of its cells, as plain text.
async function nameFormulasInHeadings() {
  await window.MathJax?.startup?.promise;
  for (const formula of document.querySelectorAll("th mjx-container")) {
    formula.setAttribute("role", "math");
    formula.ariaLabel = formula.querySelector("math")?.textContent;
  }
}

function preparePrinting() {
  const { dataset } = document.documentElement;
  const theme = dataset.theme;
  const shut = document.querySelectorAll("article .admonition > details:not([open])");
  shut.forEach((box) => (box.open = true));
  dataset.theme = "light";
  const restore = () => {
    shut.forEach((box) => (box.open = false));
    dataset.theme = theme;
  };
  addEventListener("afterprint", restore, { once: true });
}

addEventListener("DOMContentLoaded", closeDrawersOnChoice);
addEventListener("DOMContentLoaded", returnFocusFromDialogs);
addEventListener("DOMContentLoaded", nameTheControls);
addEventListener("load", nameFormulasInHeadings);
addEventListener("beforeprint", preparePrinting);
