"""A chapter's exercises, as its source states them."""

import re
from dataclasses import dataclass

DIFFICULTIES = ("easy", "medium", "hard")
KINDS = {
    "pencil": "with a pencil",
    "derivation": "a derivation",
    "computer": "with a computer",
    "words": "in words",
}
_EXERCISE = re.compile(
    r"^(?P<head>:::\{exercise\} *(?P<title>[^\n]*)\n(?P<options>(?::\w+:[^\n]*\n)*))"
    r"(?P<body>.*?)^:::$",
    re.MULTILINE | re.DOTALL,
)
_FINAL_ANSWER = re.compile(r"^```\{dropdown\} Final answer\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Exercise:
    label: str
    title: str
    difficulty: str
    kind: str
    text: str
    final_answer: str
    is_solved: bool  # in the chapter itself


def exercises(chapter: str) -> list[Exercise]:
    solved = re.findall(r"^:::\{solution(?:-start)?\} (\S+)", chapter, re.MULTILINE)
    found = []
    for match in _EXERCISE.finditer(chapter):
        label = "".join(_option(match["options"], "label"))
        difficulty, kind = _marks(match["options"])
        text = _FINAL_ANSWER.sub("", match["body"]).strip()
        answer = "".join(_FINAL_ANSWER.findall(match["body"])).strip()
        found.append(
            Exercise(label, match["title"], difficulty, kind, text, answer, label in solved)
        )
    return found


def with_marks(chapter: str) -> str:
    """Each exercise begins by saying how hard it is and of what kind, if its class tells."""

    def marked(match: re.Match[str]) -> str:
        words = described(*_marks(match["options"]))
        line = f'<p class="exercise-marks"><i>{words}</i></p>\n\n' if words else ""
        return f"{match['head']}{line}{match['body']}:::"

    return _EXERCISE.sub(marked, chapter)


def described(difficulty: str, kind: str) -> str:
    return ", ".join(filter(None, [difficulty, KINDS.get(kind)])).capitalize()


def _marks(options: str) -> tuple[str, str]:
    words = _option(options, "class")
    difficulty = next((word for word in words if word in DIFFICULTIES), "")
    kind = next((word for word in words if word in KINDS), "")
    return difficulty, kind


def _option(options: str, name: str) -> list[str]:
    return " ".join(re.findall(rf"^:{name}:(.*)", options, re.MULTILINE)).split()
