"""Finding each student's files in a folder, or in a course site's zip. Nothing is unpacked."""

import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from simtools.grading.naming import Clues, Owner, owners

LARGEST_ZIP = 2_000_000_000
MOST_FILES = 50_000
LARGEST_NOTEBOOK = 50_000_000
_CLUTTER = re.compile(r"__MACOSX|__pycache__|Thumbs\.db|desktop\.ini|\.(?!\.$).*")


@dataclass(frozen=True)
class Upload:
    path: str
    owner: Owner
    order: tuple[float, ...]  # the latest is the greatest
    open: Callable[[], IO[bytes]]

    def read(self) -> bytes:
        return _read(self.open, self.path)


def _read(opener: Callable[[], IO[bytes]], path: str) -> bytes:
    try:
        with opener() as file:
            content = file.read(LARGEST_NOTEBOOK + 1)
    except (OSError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{path} cannot be read: {error}") from None
    if len(content) > LARGEST_NOTEBOOK:
        raise ValueError(f"{path} is over {LARGEST_NOTEBOOK // 10**6} MB. Clear its outputs.")
    return content


@contextmanager
def uploads_in(source: Path, *, skip: Path, clues: Clues) -> Iterator[list[Upload]]:
    """`skip` is the output folder, in case it lies among the submissions."""
    if source.is_dir():
        paths = [
            path
            for path in sorted(source.rglob("*"))
            if path.is_file()
            and not path.is_symlink()
            and skip.resolve() not in path.resolve().parents
        ]
        yield _on_disk(paths, source, clues)
    elif source.suffix == ".ipynb" and source.exists():
        yield _on_disk([source], source.parent, clues)
    else:
        with _open_zip(source) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            files = [(e.filename, e.date_time, partial(archive.open, e)) for e in entries]
            yield _uploads(files, replace(clues, source=source.stem))


def _on_disk(paths: list[Path], folder: Path, clues: Clues) -> list[Upload]:
    files = [
        (path.relative_to(folder).as_posix(), (path.stat().st_mtime,), partial(_opened, path))
        for path in paths
    ]
    return _uploads(files, replace(clues, source=folder.resolve().name))


def _opened(path: Path) -> IO[bytes]:
    return path.open("rb")


def _open_zip(path: Path) -> zipfile.ZipFile:
    too_large = (
        f"{path} is too large: the limits are {LARGEST_ZIP // 10**9} GB unpacked and "
        f"{MOST_FILES:,} files. Unpack it yourself, and give the folder."
    )
    if path.stat().st_size > LARGEST_ZIP:
        raise ValueError(too_large)
    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise ValueError(
            f"{path} is neither a folder nor a whole zip. Download it again."
        ) from None
    sizes = [entry.file_size for entry in archive.infolist()]
    if sum(sizes) > LARGEST_ZIP or len(sizes) > MOST_FILES:
        archive.close()
        raise ValueError(too_large)
    return archive


def _uploads(
    files: Sequence[tuple[str, tuple[float, ...], Callable[[], IO[bytes]]]], clues: Clues
) -> list[Upload]:
    paths = [(PurePosixPath(name.replace("\\", "/")), time, opener) for name, time, opener in files]
    paths = [entry for entry in paths if not any(map(_CLUTTER.fullmatch, entry[0].parts))]
    clues = replace(clues, unrelated=_unrelated({p: opener for p, _, opener in paths}, clues))
    whose = owners([path for path, *_ in paths], clues)
    return [
        Upload(str(path), whose[path], (whose[path].number, *time), opener)
        for path, time, opener in paths
    ]


def _unrelated(
    files: Mapping[PurePosixPath, Callable[[], IO[bytes]]], clues: Clues
) -> set[PurePosixPath]:
    """The notebooks that never name the assignment, inside a folder with one that does."""
    notebooks = [path for path in files if path.suffix == ".ipynb" and len(path.parts) > 1]
    related = set()
    for path in notebooks:
        with suppress(ValueError):
            if f"Answer {clues.assignment}/".encode() in _read(files[path], str(path)):
                related.add(path)
    folders = {path.parent for path in related}
    return {p for p in notebooks if p not in related and not folders.isdisjoint(p.parents)}
