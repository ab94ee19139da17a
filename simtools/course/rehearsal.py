"""Testing a master's checks against its own answers, right and wrong.

The cells run in this process, which is fast enough to try hundreds of variants. So they must be
plain Python, without IPython's magics, and a master that you trust.
"""

from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import replace
from io import StringIO
from traceback import walk_tb
from typing import Any

from simtools.course.markers import hidden_lines, without_secrets
from simtools.course.master import Example, examples
from simtools.course.notebook import Cell, Notebook, Question, cells_for
from simtools.course.wording import authors_words


def rehearse(master: Notebook, variant: int) -> Iterator[str]:
    """Everything that is wrong with this variant's checks.

    Each question runs with only the answers that it says it needs. The solution and each right
    example must pass, with and without the hidden tests. Each wrong example must fail on an
    assertion in a check, since one that merely crashes says nothing about the checks.
    """
    master = master.with_variant(variant)
    others = examples(master)
    for question in master.questions:
        if not question.having("check"):
            continue
        where = f"Variant {variant}, question {question.number}"
        if failure := attempt(master, question):
            yield f"{where}: the solution fails in {failure[0]} with {failure[1]!r}"
        for example in (e for e in others if e.answer.question == question.number):
            failure = attempt(master.with_source(example.answer, example.source), question)
            name = f"{where}: the {'right' if example.right else 'wrong'} answer"
            if failure is None:
                if not example.right:
                    yield f"{name} '{example.description}' is accepted"
                continue
            cell, error = failure
            if example.right or cell.role != "check" or not isinstance(error, AssertionError):
                yield f"{name} '{example.description}' fails in {cell} with {error!r}"


def hints(master: Notebook) -> Iterator[tuple[Example, bool, str]]:
    """Each wrong example that a check catches, whether that is a hidden test, and its words."""
    questions = {question.number: question for question in master.questions}
    for example in (e for e in examples(master) if not e.right):
        changed = master.with_source(example.answer, example.source)
        failure = attempt(changed, questions[example.answer.question or 0])
        if failure and failure[0].role == "check":
            cell, error = failure
            frames = walk_tb(error.__traceback__)
            path = [line for frame, line in frames if frame.f_code.co_filename == str(cell)]
            is_hidden = bool(hidden_lines(cell).intersection(path))
            yield example, is_hidden, authors_words(cell, path[-1], str(error))


def attempt(master: Notebook, question: Question) -> tuple[Cell, Exception] | None:
    """Run one question and what it needs. Returns the first cell that fails, and its error."""
    namespace: dict[str, Any] = {"__name__": "__main__"}
    for cell in cells_for(question.number, master.cells):
        if cell.type == "code":
            for version in _versions(cell, question):
                try:
                    execute(version, namespace)
                except Exception as error:
                    return version, error
    return None


def _versions(cell: Cell, question: Question) -> list[Cell]:
    if cell.role != "check":
        return [cell]
    if cell.question != question.number:
        return []
    sources = dict.fromkeys([without_secrets(cell), cell.source])
    return [replace(cell, source=source) for source in sources]


def execute(cell: Cell, namespace: dict[str, Any]) -> None:
    with redirect_stdout(StringIO()):
        exec(compile(cell.source, str(cell), "exec", dont_inherit=True, optimize=0), namespace)
