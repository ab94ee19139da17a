"""Making the student's copy of a master.

The copy is built up from what a student may see, and not by deleting what they may not. So an
output or a piece of metadata that nobody thought of stays behind.
"""

import json
import re
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from urllib.parse import unquote

from simtools.course import ipynb
from simtools.course.ipynb import Json
from simtools.course.markers import label, without_secrets
from simtools.course.master import is_example, read_assignment
from simtools.course.metadata import cell_metadata
from simtools.course.notebook import FORMAT, Cell, Notebook
from simtools.files.writing import write_whole


def release(master_path: Path, folder: Path, *, variant: int = 0) -> Path:
    """Write the student's copy into `folder`, under the master's file name, and return its path."""
    release_many(master_path, folder, {master_path.name: variant})
    return folder / master_path.name


def release_many(master_path: Path, folder: Path, variants: Mapping[str, int]) -> None:
    """Write each variant under its file name, or none of them if that would lose anything."""
    master = read_assignment(master_path)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Give a folder for the student's copy to go in.")
    for target in (folder / name for name in variants if (folder / name).exists()):
        if target.samefile(master_path):
            raise ValueError(
                f"The copy would overwrite the master, {target}. Choose another folder."
            )
        if not _is_unchanged_release(target, master.assignment):
            raise ValueError(
                f"{target} exists and is not an untouched release of this assignment, so it may "
                "hold somebody's work. Move or delete it, or choose another folder."
            )
    for name, variant in variants.items():
        write_whole(folder / name, ipynb.to_bytes(student_copy(master, variant)))


def student_copy(master: Notebook, variant: int = 0) -> Json:
    shown = [cell for cell in master.with_variant(variant).cells if not is_example(cell)]
    cells = [_released(cell, index, master.assignment) for index, cell in enumerate(shown)]
    ours = {"format": FORMAT, "assignment": master.assignment, "variant": variant}
    kernel = master.metadata.get("kernelspec", {})
    kernel = {key: str(kernel.get(key, usual)) for key, usual in ipynb.PYTHON_KERNEL.items()}
    return ipynb.new_notebook(
        cells, {"kernelspec": kernel, "simtools": ours | {"digest": _digest(cells)}}
    )


def _released(cell: Cell, index: int, assignment: str) -> Json:
    source = without_secrets(cell)
    metadata = cell_metadata(cell.role, cell.id, cell.points, cell.question, cell.needs)
    if cell.role in ("answer", "written"):
        lines = source.split("\n")
        place = 1 if source.startswith("%%") else 0  # a cell magic works only on the first line
        lines.insert(place, label(cell, assignment) + ("" if cell.type == "code" else "\n"))
        source = "\n".join(lines)
        metadata |= {"deletable": False}
    elif cell.role != "plain":
        metadata |= {"deletable": False, "editable": False}
    released = ipynb.new_cell(cell.type, source, metadata, key=cell.id or f"#{index}")
    pictures = {name: data for name, data in cell.attachments.items() if _shows(source, name)}
    return released | ({"attachments": pictures} if pictures and cell.type != "code" else {})


def _shows(source: str, attachment: str) -> bool:
    link = rf"""attachment:{re.escape(attachment)}(?=[)>"']| +["']|$)"""
    return any(re.search(link, text, re.MULTILINE) for text in (source, unquote(source)))


def _digest(cells: list[Json]) -> str:
    content = [(cell["cell_type"], cell["source"]) for cell in cells]
    return sha256(json.dumps(content).encode()).hexdigest()[:16]


def _is_unchanged_release(path: Path, assignment: str) -> bool:
    try:
        document = ipynb.read(path)
    except ValueError:
        return False
    ours = document["metadata"].get("simtools")
    expected = (assignment, _digest(document["cells"]))
    return isinstance(ours, dict) and (ours.get("assignment"), ours.get("digest")) == expected
