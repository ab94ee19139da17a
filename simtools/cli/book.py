"""The command that lays out the book."""

from pathlib import Path
from typing import Annotated

import typer

from simtools.cli.console import say
from simtools.core.extras import need_book_extra
from simtools.publishing.copying import copy_book
from simtools.publishing.workspace import refresh


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder, new or old.")],
    solutions: Annotated[
        bool, typer.Option("--solutions", help="Add the masters, the exams and the manual.")
    ] = False,
) -> None:
    """Lay out the book, its live notebooks and its exercises. Nothing of yours is overwritten."""
    _report_kept(folder, copy_book(folder, solutions=solutions))
    say(f"The book's sources and exercises are in {folder}.")
    try:
        need_book_extra("Opening or building the book", "jupyter_book", "jupytext", "jupyterlab")
    except ValueError as advice:
        say(f"{advice}\nThen run this command again, to add the live notebooks.")
        return
    from simtools.publishing.live import current_notebooks

    notebooks = folder / "notebooks"
    _report_kept(notebooks, refresh(notebooks, current_notebooks(folder)))
    say("In that folder:")
    say("  jupyter lab contents.ipynb   in notebooks/, opens the chapters and exercises")
    say("  jupyter-book build .         builds the site into _build/html")


def _report_kept(folder: Path, names: list[str]) -> None:
    for name in names:
        say(f"Kept your {folder / name}. To get the book's own, rename yours and rerun.")
