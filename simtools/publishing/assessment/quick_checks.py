"""Quick checks: one question, whose answers are each explained only once they have been given.

The site makes a form of each, which quick_check.js judges. A notebook's Markdown can hold no
form, so there each answer unfolds by itself, and a number is chosen among the listed ones.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from string import ascii_lowercase

_CHECK = re.compile(
    r"^:::\{quick-check\}\n(?::within: *(?P<within>\S+)\n)?(?P<body>.*?)^:::$",
    re.MULTILINE | re.DOTALL,
)
_BOX = re.compile(r"^\[([ x])\] ", re.MULTILINE)
_OTHER = "other"


@dataclass(frozen=True)
class Answer:
    text: str
    why: str
    is_right: bool

    @property
    def value(self) -> float:
        return float(self.text.replace(",", "").replace("−", "-").removesuffix("%"))

    @property
    def verdict(self) -> str:
        return f"**{'Right' if self.is_right else 'No'}.** {self.why}"


@dataclass(frozen=True)
class QuickCheck:
    question: str
    answers: tuple[Answer, ...]
    within: float | None  # None unless the reader types a number
    hint: str  # for a number that is none of the answers


def quick_checks(page: str) -> list[QuickCheck]:
    return [_read(match) for match in _CHECK.finditer(page)]


def for_the_site(page: str, chapter: int | None) -> str:
    return _replaced(page, chapter, _form)


def for_a_notebook(page: str, chapter: int | None) -> str:
    return _replaced(page, chapter, _folds)


def _replaced(page: str, chapter: int | None, show: Callable[[QuickCheck, str], str]) -> str:
    numbers = count(1)

    def box(match: re.Match[str]) -> str:
        check = _read(match)
        title = f"Quick check {f'{chapter}.' if chapter else ''}{next(numbers)}"
        body = f"{check.question}\n\n{show(check, title)}"
        return f":::{{admonition}} {title}\n:class: quick-check\n{body}\n:::"

    return _CHECK.sub(box, page)


def _read(match: re.Match[str]) -> QuickCheck:
    question, *parts = _BOX.split(match["body"])
    where = f"The quick check {question.strip()[:50]!r}"
    answers = []
    hint = ""
    for box, item in zip(parts[::2], parts[1::2], strict=True):
        text, _, why = item.partition("\n: ")
        why = " ".join(why.split())
        if not why or "\n" in text:
            raise ValueError(f"{where} needs each answer on one line, and ': why' on the next.")
        if match["within"] and text.strip() == _OTHER:
            hint = why
        else:
            answers.append(Answer(text.strip(), why, box == "x"))
    if sum(answer.is_right for answer in answers) != 1 or len(answers) < 2:
        raise ValueError(f"{where} needs one answer marked [x], and others marked [ ].")
    if not match["within"]:
        return QuickCheck(question.strip(), tuple(answers), None, "")
    try:
        in_order = sorted(answers, key=lambda answer: answer.value)
        return QuickCheck(question.strip(), tuple(in_order), float(match["within"]), hint)
    except ValueError:
        raise ValueError(
            f"{where} has :within:, so that and its answers must be numbers."
        ) from None


def _form(check: QuickCheck, title: str) -> str:
    """Blank lines part the blocks, so that what stands between the tags is still Markdown."""
    blocks = [f'<form class="quick-form" aria-label="{title}" autocomplete="off">']
    if check.within is None:
        blocks.append(f'<div class="quick-choices" role="radiogroup" aria-label="{title}">')
        blocks += [
            f'<label><input type="radio" name="answer" value="{i}"><span>{one.text}</span></label>'
            for i, one in enumerate(check.answers)
        ]
        blocks.append('</div><div class="quick-entry">')
    else:
        unit = "%" if check.answers[0].text.endswith("%") else ""
        blocks.append(
            '<div class="quick-entry"><label>Your answer <input type="text" name="answer" '
            f'size="9" data-within="{check.within}" data-unit="{unit}"> {unit}</label>'
        )
    blocks.append(
        '<button>Check</button> <button type="button" hidden>Show the answer</button></div>'
        '<div role="status">'
    )
    for letter, answer in zip(ascii_lowercase, check.answers, strict=False):
        name = f"({letter})" if check.within is None else answer.text
        number = "" if check.within is None else f' data-value="{answer.value}"'
        kind = "right" if answer.is_right else "wrong"
        blocks += [f'<div class="quick-why {kind}" data-name="{name}"{number} hidden>']
        blocks += [answer.verdict, "</div>"]
    if check.within is not None:
        blocks += ['<div class="quick-why wrong other" hidden>', f"**No.** {check.hint}", "</div>"]
    blocks.append('<p class="quick-prompt" hidden></p></div></form>')
    return "\n\n".join(blocks)


def _folds(check: QuickCheck, title: str) -> str:
    start = "Choose" if check.within is None else "Work it out, and then choose"
    blocks = [f"*{start} an answer to see whether it is right.*"]
    for letter, answer in zip(ascii_lowercase, check.answers, strict=False):
        text = re.sub(r"`([^`]+)`", r"<code>\1</code>", answer.text)  # a summary is not Markdown
        blocks.append(
            f"<details><summary>({letter}) {text}</summary>\n\n{answer.verdict}\n\n</details>"
        )
    return "\n\n".join(blocks)
