"""A reader's folder of the book's files, in which their own work is never overwritten."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path

RECORD = ".written.json"
RECORD_FORMAT = 1
_OF_THE_KERNEL = ("kernelspec", "language_info")


def refresh(folder: Path, notebooks: Mapping[str, bytes]) -> list[str]:
    """Write what is missing or untouched. Return the changed files that have a newer edition."""
    written = _read_record(folder)
    outdated = []
    for name, content in notebooks.items():
        target = folder / name
        ours = (written.get(name), _digest(content))
        if not target.exists() or any(
            _digest(version) in ours for version in _versions(target.read_bytes(), content)
        ):
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
            written[name] = _digest(content)
        elif written.get(name) != _digest(content):
            outdated.append(name)
    record = json.dumps({"format": RECORD_FORMAT, "written": written}, indent=1)
    (folder / RECORD).write_text(record, encoding="utf-8")
    return outdated


def _versions(found: bytes, edition: bytes) -> Iterator[bytes]:
    """A file as it is, and as it was if it is a notebook that has only been opened.

    JupyterLab describes the kernel in every notebook that it opens, and soon saves that.
    """
    yield found
    try:
        notebook, ours = json.loads(found), json.loads(edition)["metadata"]
        metadata = notebook["metadata"]
        if metadata["kernelspec"]["name"] != ours["kernelspec"]["name"]:
            return
    except (ValueError, KeyError, TypeError, RecursionError):
        return
    notebook["metadata"] = {key: metadata[key] for key in metadata if key not in _OF_THE_KERNEL}
    notebook["metadata"] |= {key: ours[key] for key in ours if key in _OF_THE_KERNEL}
    text = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False)
    yield f"{text}\n".encode(errors="replace")


def _read_record(folder: Path) -> dict[str, str]:
    # Without a readable record every file counts as the reader's own, which loses nothing.
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        return dict(record["written"]) if record["format"] == RECORD_FORMAT else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
