"""The files beside a notebook that its code needs: data, and modules of its own."""

import re
from collections.abc import Callable, Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path, PurePosixPath

from simtools.course.notebook import Notebook

_NEVER = (".ipynb", ".secret.json", ".pyc")
_LISTS_A_FOLDER = re.compile(r"(glob|listdir|iterdir|scandir|os\.walk)\(")


def data_files(master: Notebook, master_path: Path) -> list[Path]:
    """What lies beside the master and is named in its code, or in a module that it imports."""
    neighbors = {path.name: path for path in sorted(master_path.resolve().parent.iterdir())}

    def modules(name: str) -> list[bytes]:
        paths = (neighbors[name], *neighbors[name].rglob("*.py"))
        return [path.read_bytes() for path in paths if path.suffix == ".py" and path.is_file()]

    code = "\n".join(cell.source for cell in master.cells if cell.type == "code")
    return [neighbors[name] for name in _needed(code, neighbors, modules)]


def own_files(code: str, files: Mapping[str, Callable[[], bytes]]) -> dict[str, bytes]:
    """The same among a student's files. None may stand in for an installed module."""
    by_top: dict[str, list[str]] = {}
    for name in files:
        parts = PurePosixPath(name).parts
        if _is_safe(name) and not _is_installed(parts[0]):
            by_top.setdefault(parts[0], []).append(name)

    def modules(top: str) -> list[bytes]:
        return [files[name]() for name in by_top[top] if name.endswith(".py")]

    tops = by_top if _LISTS_A_FOLDER.search(code) else _needed(code, by_top, modules)
    names = (name for top in tops for name in by_top[top])
    return {name: files[name]() for name in names if not name.endswith(_NEVER)}


def stand_ins(code: str, names: Iterable[str]) -> list[str]:
    """The student's modules that `own_files` leaves out, although the code imports that name."""
    return [n for n in names if n.endswith(".py") and _is_installed(n) and _is_named(n, code)]


def _is_safe(name: str) -> bool:
    """Whether a file of this name can be written inside a folder, on any system."""
    return all(re.fullmatch(r'[^\\:*?"<>|\0.][^\\:*?"<>|\0]{0,100}', p) for p in name.split("/"))


def _needed(code: str, names: Iterable[str], modules: Callable[[str], list[bytes]]) -> list[str]:
    unused = [name for name in names if not name.endswith(_NEVER)]
    needed = []
    while named := [name for name in unused if _is_named(name, code)]:
        needed += named
        unused = [name for name in unused if name not in named]
        code = "\n".join(text.decode(errors="replace") for n in named for text in modules(n))
    return sorted(needed)


def _is_named(name: str, code: str) -> bool:
    module = re.escape(name.removesuffix(".py"))
    imported = rf"\b(from +|import +([\w. ]+, *)*){module}\b|%run +(-\w +)*(\./)?{module}\b"
    return bool(re.search(rf"""{imported}|["'](\./)?{re.escape(name)}["'/]""", code))


def _is_installed(name: str) -> bool:
    module = name.removesuffix(".py")
    found = find_spec(module) if module.isidentifier() and module != "__main__" else None
    return bool(found and found.origin)  # any folder counts as a package without an origin
