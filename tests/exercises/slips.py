"""A master's own solution, changed as a student's might be: rounded, or of an impossible size."""

import ast
from dataclasses import is_dataclass, replace

import numpy as np

from simtools import Estimate
from simtools.course.markers import without_secrets
from simtools.course.rehearsal import execute
from simtools.course.syntax import parsed


def complaints(master):
    """What the checks get wrong about such answers. Each name is changed alone."""
    namespace = {"__name__": "__main__"}
    for cell in (cell for cell in master.cells if cell.type == "code"):
        if cell.role != "check":
            execute(cell, namespace)
            continue
        question = master.questions[cell.question - 1]
        for name in _asked_for(question, cell):
            for problem in _problems(cell, namespace, name):
                yield f"Question {cell.question}: {name} {problem}"


def _asked_for(question, check):
    """The names that the answer sets and the check reads."""
    own = {n for cell in question.having("answer") for n in _names(cell.source, _is_set)}
    return sorted(own & (_names(check.source, _is_read) - _names(check.source, _is_set)))


def _names(source, test):
    return {getattr(n, "id", None) or n.name for n in ast.walk(parsed(source)) if test(n)}


def _is_set(node):
    return isinstance(node, ast.FunctionDef) or (isinstance(node, ast.Name) and not _is_read(node))


def _is_read(node):
    return isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)


def _problems(check, namespace, name):
    value = namespace.get(name)
    shown = replace(check, source=without_secrets(check))

    def fails(cell, change):
        """None if the change leaves the answer as it was."""
        changed = []

        def noting(number):
            changed.append(change(number) != number)
            return change(number)

        original, namespace[name] = value, _changed(value, noting, change in SIZES.values())
        try:
            execute(cell, namespace)
        except Exception:
            return True
        finally:
            namespace[name] = original
        return False if any(changed) else None

    for how, change in ROUNDINGS.items():
        if fails(check, change):
            if not fails(shown, change):
                yield f"{how} passes the visible checks and fails a hidden one"
            elif not callable(value) and _may_be_rounded(value):
                yield f"{how} is refused"
    for how, change in SIZES.items():
        if fails(shown, change) is False:
            yield f"{how} passes the visible checks"


ROUNDINGS = {
    "rounded to three places": lambda x: round(x, 3),
    "rounded to two places": lambda x: round(x, 2),
    "rounded to three digits": lambda x: x if float(x).is_integer() else float(f"{x:.3g}"),
}
SIZES = {
    "made huge": lambda x: 1000 * abs(x) + 1000,
    "made hugely negative": lambda x: -1000 * abs(x) - 1000,
}


def _may_be_rounded(value):
    """A few results, each large enough to keep two digits. A sample is not rounded by anyone."""
    numbers = []
    _changed(value, lambda x: numbers.append(x) or x, False)
    return len(numbers) <= 12 and all(x == 0 or abs(x) >= 0.1 for x in numbers)


def _changed(value, change, estimates):
    def again(part):
        return _changed(part, change, estimates)

    if isinstance(value, bool | np.bool_):
        return value
    if isinstance(value, int | float | np.number):
        return change(value)
    if isinstance(value, np.ndarray) and value.dtype.kind in "if" and value.size:
        return np.vectorize(change, otypes=[value.dtype])(value)
    if type(value) in (list, tuple):
        return type(value)(map(again, value))
    if type(value) is dict:
        return {key: again(part) for key, part in value.items()}
    if type(value) is Estimate and estimates:
        shift = change(value.value) - value.value
        return replace(
            value, value=value.value + shift, low=value.low + shift, high=value.high + shift
        )
    if callable(value) and not is_dataclass(value) and not isinstance(value, type):
        return lambda *arguments, **options: again(value(*arguments, **options))
    return value
