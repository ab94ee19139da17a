"""Whose each file in a download is. The scheme is decided for the whole download."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from simtools.grading.naming import canvas, folders, moodle
from simtools.grading.naming.clues import Clues, Owner

__all__ = ["Clues", "Owner", "owners"]


def owners(paths: Sequence[PurePosixPath], clues: Clues) -> dict[PurePosixPath, Owner]:
    """Files that a lecturer has added to a course site's download are named like any others."""
    found = moodle.owners(paths) or canvas.owners(paths, clues)
    return found | folders.owners([path for path in paths if path not in found], clues)
