// Swaps a widget's frame when a control moves. Frames wait in <template>s, so that their
// pictures are not fetched until the reader first touches the widget.
"use strict";

function activateWidget(widget) {
  const frames = widget.querySelectorAll(":scope > template");
  const stage = widget.querySelector(".st-frame");
  const controls = [...widget.querySelectorAll(".st-control")].map((box) => ({
    element: box.querySelector("input, select, button"),
    readout: box.querySelector("output"),
    texts: box.dataset.texts.split("\n"),
  }));
  let latest = 0;

  async function update() {
    let index = 0;
    for (const { element, readout, texts } of controls) {
      const position = Number(element.value);
      index = index * texts.length + position;
      if (readout) readout.textContent = texts[position];
      if (element.type === "range") element.setAttribute("aria-valuetext", texts[position]);
    }
    const turn = ++latest;
    const frame = document.importNode(frames[index].content, true);
    // The old picture stays until the new one is ready, so nothing flickers.
    await Promise.allSettled([...frame.querySelectorAll("img")].map((image) => image.decode()));
    if (turn === latest) stage.replaceChildren(frame);
  }

  function fetchPictures() {
    for (const frame of frames) {
      for (const image of frame.content.querySelectorAll("img")) {
        new Image().src = image.getAttribute("src");
      }
    }
  }

  for (const { element, texts } of controls) {
    if (element.type === "button") {
      element.addEventListener("click", () => {
        element.value = (Number(element.value) + 1) % texts.length;
        element.dispatchEvent(new Event("input", { bubbles: true }));
      });
    }
    element.addEventListener("input", update);
  }
  widget.querySelector(".st-controls").addEventListener("focusin", fetchPictures, { once: true });
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".st-widget").forEach(activateWidget);
});
