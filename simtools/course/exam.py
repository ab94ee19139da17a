"""An exam: a master whose text is filled in with one variant's numbers, to be printed.

Its cells run in this process, so it must be a master that you trust.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from simtools.course.markers import MARK_SCHEME, region, without_secrets
from simtools.course.notebook import Cell, Notebook
from simtools.course.rehearsal import execute

_VALUE = re.compile(r"\{value\}`([^`]+)`")
_HYPHEN_FOR_MINUS = re.compile(r"(?<![\w-])-(?=\.?\d)")


@dataclass(frozen=True)
class Passage:
    """Markdown. A part of a question has points and a mark scheme, and other text has neither."""

    text: str
    points: float
    scheme: str
    cell: Cell


@dataclass(frozen=True)
class Paper:
    passages: tuple[Passage, ...]

    @property
    def points(self) -> float:
        return sum(passage.points for passage in self.passages)

    @property
    def code(self) -> str:
        """It ties a paper to its key, and tells nothing that the paper does not."""
        text = "\n".join(passage.text for passage in self.passages)
        return sha256(text.encode()).hexdigest()[:6].upper()


def paper(master: Notebook, variant: int) -> Paper:
    """Raises ValueError if a cell fails, so a variant that fails its checks is never printed.

    The questions see only what the given cells define, and so cannot print a model answer.
    """
    public: dict[str, Any] = {"__name__": "__main__"}
    private: dict[str, Any] = {"__name__": "__main__"}
    passages = []
    for cell in master.with_variant(variant).cells:
        try:
            if cell.type == "code":
                execute(cell, private)
                if cell.role == "given":
                    execute(cell, public)
            elif cell.type == "markdown":
                passages.append(_passage(cell, public, private))
        except Exception as error:
            raise ValueError(f"{cell} fails with {error!r}") from None
    return Paper(tuple(passages))


def _passage(cell: Cell, public: dict[str, Any], private: dict[str, Any]) -> Passage:
    text = _filled(without_secrets(cell), public)
    if _filled(without_secrets(cell), private) != text:
        raise ValueError(
            "The key would have other numbers than the paper. Draw them from VARIANT alone, and "
            "let no answer or check change them."
        )
    scheme = _filled(region(cell, MARK_SCHEME), private)
    return Passage(text, cell.points if cell.role == "task" else 0, scheme, cell)


def _filled(text: str, names: dict[str, Any]) -> str:
    def value(role: re.Match[str]) -> str:
        shown = eval("f'''{" + " ".join(role[1].split()) + "}'''", names)
        return _HYPHEN_FOR_MINUS.sub("−", shown)

    return _VALUE.sub(value, text)


def rehearse_exam(master: Notebook, variants: range) -> Iterator[str]:
    """Each variant that cannot be printed, and each part whose answer never changes."""
    papers = []
    for variant in variants:
        try:
            papers.append(paper(master, variant))
        except ValueError as error:
            yield f"Variant {variant}: {error}"
    if len(papers) < 10:  # too few to tell
        return
    for versions in zip(*(one.passages for one in papers), strict=True):
        if versions[0].scheme and len({passage.scheme for passage in versions}) == 1:
            yield f"{versions[0].cell} has the same answer in every variant"
