"""The steps of run.py that need the installed packages. Run from the project's folder."""

from pathlib import Path
from typing import Annotated

import typer

from simtools.files.writing import write_whole
from simtools.publishing import quoted
from simtools.publishing.assessment.manual import manual, manual_pages
from simtools.publishing.contents import Page, pages
from simtools.publishing.downloads import offer_pdf
from simtools.publishing.live import current_notebooks
from simtools.publishing.printing.pdf import print_book
from simtools.publishing.running.page_run import KeptRun, PageRun, run_page
from simtools.publishing.workspace import refresh

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
def live() -> None:
    """Write the live notebooks to notebooks/."""
    for name in refresh(Path("notebooks"), current_notebooks(Path.cwd())):
        print(f"Kept your notebooks/{name}. To get the book's newer one, rename yours and rerun.")


@app.command()
def pdf() -> None:
    """Print the built site to _build/book.pdf, and link it from the front page."""
    try:
        count = print_book(Path.cwd(), Path.cwd() / "_build/html", Path("_build/book.pdf"))
    except ValueError as error:
        raise SystemExit(str(error)) from None
    offer_pdf(Path.cwd(), Path("_build/html"))
    print(f"The book is at {Path('_build/book.pdf').resolve()}, in {count} pages.")


@app.command("manual")
def write_manual() -> None:
    """Write the instructor's manual to _build/manual.html."""
    out = Path("_build/manual.html").resolve()
    try:
        write_whole(out, manual(Path.cwd()).encode())
    except ValueError as error:
        raise SystemExit(str(error)) from None
    print(f"The instructor's manual is at {out}. It is no part of the site.")


@app.command()
def numbers(
    files: Annotated[list[Path] | None, typer.Argument()] = None,
    shift_seeds: Annotated[
        int, typer.Option(help="Add this to every seed, and print the numbers without saving them.")
    ] = 0,
) -> None:
    """Run the pages, and bring the numbers that their text quotes up to date."""
    everything = [*pages(Path.cwd()), *manual_pages(Path.cwd())]
    runnable = {page.path: page for page in everything if page.has_code}
    for path in [file.resolve() for file in files] if files else runnable:
        if path not in runnable:
            raise typer.BadParameter(f"{path} is not a page with code in _toc.yml.")
        page = runnable[path]
        run = _run(page, shift_seeds)
        if run.failure:
            raise SystemExit(f"{page.name} failed:\n{run.failure}")
        changes = quoted.differences(page.text, run.numbers)
        for change in changes:
            print(f"{page.name}: {change}")
        if changes and not shift_seeds:
            text = quoted.with_numbers(page.text, run.numbers)
            page.path.write_text(text, encoding="utf-8", newline="\n")


def _run(page: Page, shift_seeds: int) -> PageRun:
    """The build shares this run, unless its seeds were shifted."""
    if shift_seeds:
        return run_page(quoted.with_other_seeds(page.text, shift_seeds), page.path.parent)
    last = KeptRun(page.path, Path.cwd(), Path.cwd() / "_build")
    if not last.kept.is_current():
        last.renew()
    return last.read()


if __name__ == "__main__":
    app()
