// Saves a file that the page offers. From the disk a browser would only display it, and may not
// fetch it, so each such file has a script beside it that holds its content.
"use strict";

function saveFromDisk(event) {
  event.preventDefault();
  const address = event.currentTarget.href;
  const carrier = document.createElement("script");
  carrier.src = `${address}.js`;
  carrier.onerror = () => location.assign(address);
  carrier.onload = () => {
    const bytes = Uint8Array.from(atob(carrier.dataset.content), (letter) => letter.charCodeAt(0));
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    link.download = decodeURIComponent(address.split("/").pop());
    link.click();
    carrier.remove();
  };
  document.head.append(carrier);
}

document.addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll("a.download.internal, .dropdown-download-buttons a")) {
    link.removeAttribute("target");
    link.toggleAttribute("download", true);
    if (location.protocol === "file:") link.addEventListener("click", saveFromDisk);
  }
});
