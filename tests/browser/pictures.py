"""What is wrong with the text of one of matplotlib's SVG pictures, as a phone would show it."""

import re
from itertools import combinations

PHONE = 390
SMALLEST_TYPE = 11  # pixels
# Such as a program prints, and no reader should meet.
RAW = re.compile(r"(?<![\w\\])(inf|nan|NaN|None|undefined)\b|\d[eE][-+−]?\d|^1e|[-−]0\.0+(?![\d.])")
# matplotlib draws each text as outlines, and puts its words before them in a comment.
_TEXTS = """markup => {
    document.body.innerHTML = markup;
    const picture = document.querySelector("svg");
    const whole = picture.getBoundingClientRect();
    const points = picture.viewBox.baseVal.width / whole.width;
    const texts = [...picture.querySelectorAll("g[id^=text_] > g[transform*=scale]")].map(line => {
        const box = line.getBoundingClientRect();
        const {a, b} = line.transform.baseVal.consolidate().matrix;
        return {
            words: line.previousSibling.previousSibling.data?.trim() ?? "",
            size: 100 * Math.hypot(a, b),
            slanted: Math.min(Math.abs(a), Math.abs(b)) > 0.001,
            x: [box.left, box.right].map(x => (x - whole.left) * points),
            y: [box.top, box.bottom].map(y => (y - whole.top) * points),
        };
    });
    return {texts, width: whole.width * points, height: whole.height * points};
}"""


def faults_in(tab, svg):
    picture = tab.evaluate(_TEXTS, svg)
    texts = [text for text in picture["texts"] if text["words"]]
    faults = []
    for text in texts:
        if (pixels := text["size"] * PHONE / picture["width"]) < SMALLEST_TYPE:
            faults.append(f"{text['words']!r} is {pixels:.1f} px high")
        if min(*text["x"], *text["y"]) < -0.5 or (
            text["x"][1] > picture["width"] + 0.5 or text["y"][1] > picture["height"] + 0.5
        ):
            faults.append(f"{text['words']!r} is cut off")
        if RAW.search(text["words"]):
            faults.append(f"{text['words']!r} is raw")
    for one, other in combinations([text for text in texts if not text["slanted"]], 2):
        if _shared(one["x"], other["x"]) > -2 and _shared(one["y"], other["y"]) > 1:
            faults.append(f"{one['words']!r} runs into {other['words']!r}")
    return faults


def _shared(one, other):
    """How far two ranges overlap. It is negative where there is a gap between them."""
    return min(one[1], other[1]) - max(one[0], other[0])
