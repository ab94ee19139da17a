// Shrinks what a slide has lifted from its chapter until the slide fits, and shares the keys
// between the deck and its widgets.
"use strict";

function fitSlide(slide) {
  const tooTall = () => slide.scrollHeight > slide.clientHeight;
  const tooWide = () => [slide, ...slide.querySelectorAll(".lifted, .st-table, pre")].some(
    (box) => box.scrollWidth > box.clientWidth + 1,
  );
  // It never grows back, so a widget holds still once its largest frame has been seen.
  let percent = Number(slide.dataset.percent ?? 100);
  while ((tooTall() || tooWide()) && percent > 40) {
    percent -= 2;
    slide.style.setProperty("--fit", percent / 100);
  }
  slide.dataset.percent = percent;
}

async function fitCurrentSlide() {
  const slide = Reveal.getCurrentSlide();
  await window.MathJax?.startup?.promise;
  await Promise.allSettled([...slide.querySelectorAll("img")].map((image) => image.decode()));
  if (slide === Reveal.getCurrentSlide()) fitSlide(slide);
}

// As an "application", the deck would keep a screen reader from simply reading a slide.
Reveal.on("ready", () => {
  Reveal.getRevealElement().setAttribute("role", "main");
  Reveal.getSlidesElement().removeAttribute("role");
});
Reveal.on("ready", fitCurrentSlide);
Reveal.on("slidechanged", fitCurrentSlide);

for (const widget of document.querySelectorAll(".st-widget")) {
  widget.toggleAttribute("data-prevent-swipe", true);
  new MutationObserver(fitCurrentSlide).observe(widget.querySelector(".st-frame"), { childList: true });
  widget.querySelector(".st-controls").addEventListener("keydown", (event) => {
    event.stopPropagation();
    // A presenter's clicker sends these two, and must turn the page even from a slider.
    const turn = { PageDown: Reveal.next, PageUp: Reveal.prev }[event.key];
    if (turn || event.key === "Escape") {
      event.preventDefault();
      event.target.blur();
      turn?.();
    }
  });
}
