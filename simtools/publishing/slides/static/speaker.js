// Keeps the widgets alike in the room's window and in the copies that the speaker's window holds.
// They talk by messages, since from the disk no window may reach into another.
"use strict";

const controls = [...document.querySelectorAll(".st-control :is(input, select, button)")];
const room = window.parent === window ? null : window.parent.opener;
const partners = new Set(room ? [room] : []);
let isFollowing = false;

function tell(partner) {
  partner.postMessage(JSON.stringify({ widgets: controls.map((control) => control.value) }), "*");
}

function follow(values) {
  isFollowing = true;
  controls.forEach((control, i) => {
    if (control.value === values[i]) return;
    control.value = values[i];
    control.dispatchEvent(new Event("input"));
  });
  isFollowing = false;
}

document.addEventListener("input", () => isFollowing || partners.forEach(tell), true);

addEventListener("message", ({ data, source }) => {
  if (data === '{"widgets":"ready"}' && source.parent.opener === window) {
    partners.add(source);
    tell(source);
  } else if (partners.has(source) && String(data).startsWith('{"widgets":[')) {
    follow(JSON.parse(data).widgets);
    [...partners].filter((partner) => partner !== source).forEach(tell);
  }
});

// A copy asks once its widgets work. When the room reloads, the speaker's window reconnects to it
// without reloading the copies, so they ask again whenever the slide changes.
const ask = () => room?.postMessage('{"widgets":"ready"}', "*");
addEventListener("DOMContentLoaded", ask);
Reveal.on("slidechanged", ask);
