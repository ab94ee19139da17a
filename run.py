"""Build the book, print it, open it as live notebooks, or test it. Needs nothing but Python."""

# Old Pythons must get as far as the version check, so the syntax here stays plain.
import argparse
import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
BUILD = ROOT / "_build"
SITE = BUILD / "html"
OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON = (3, 15)  # for which the pins have wheels
PLATFORMS_WITH_WHEELS = ("win32 amd64", "darwin arm64", "linux x86_64")
COMPILE_SWITCH = "SIMTOOLS_COMPILE"
NOT_QUICK = "kernel or browser or build"
# Told to terminate, Jupyter ends its kernels and asks nothing, and while it starts it just ends.
# It keeps this meaning of Ctrl-C as long as it has no terminal from which to read an answer.
LAB_WITHOUT_QUESTIONS = """
import signal
signal.signal(signal.SIGINT, lambda *_: signal.raise_signal(signal.SIGTERM))
from jupyterlab.labapp import main
main()
"""


def announce(title: str) -> None:
    print("\n==> " + title, flush=True)


def environment() -> "dict[str, str]":
    path = str(SCRIPTS) + os.pathsep + os.environ.get("PATH", "")
    return dict(os.environ, PATH=path, PYTHONUTF8="1")


def succeeds(title: str, *command: "str | Path", output: "IO[bytes] | None" = None) -> bool:
    """Announce one step and run it."""
    announce(title)
    words = [str(part) for part in command]
    return subprocess.call(words, cwd=ROOT, env=environment(), stdout=output) == 0


def step(title: str, *command: "str | Path") -> None:
    """A step whose failure ends the script."""
    if not succeeds(title, *command):
        sys.exit("\nThis step failed, for the reason printed above: " + title)


def install() -> None:
    """Make .venv on first use, and again install into it when the pins or the folder change."""
    pins = (ROOT / "requirements.txt").read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    wanted = hashlib.sha256(pins + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / "installed.sha256"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    is_new = not VENV.exists()
    step("Making a private Python environment in .venv", sys.executable, "-m", "venv", VENV)
    title = "Installing the pinned packages (once; it takes a few minutes)"
    if not succeeds(title, *install_command(shutil.which("uv"))):
        if is_new:  # so that the next try can be made with another Python
            shutil.rmtree(VENV, ignore_errors=True)
        sys.exit("\nThe packages were not installed. " + install_advice())
    stamp.write_text(wanted)


def install_command(uv: "str | None") -> "list[str]":
    pip = [uv, "pip", "install", "-p", str(PYTHON)] if uv else [str(PYTHON), "-m", "pip", "install"]
    if os.environ.get(COMPILE_SWITCH) != "1":
        pip += ["--only-binary=:all:", "--no-binary=simtools-book"]
    return [*pip, "-r", "requirements.txt", "-e", "."]


def install_advice() -> str:
    system = sys.platform + " " + platform.machine().lower()
    known = sys.version_info[:2] <= NEWEST_PYTHON and system in PLATFORMS_WITH_WHEELS
    if os.environ.get(COMPILE_SWITCH) == "1":
        return "The reason is printed above."
    text = "Check your connection to the package index, and try again.\n" if known else ""
    return text + (
        "If a package named above has no matching version or wheel, it is not to be had ready-made "
        f"for Python {dotted(sys.version_info[:2])} on {system}. Nothing was compiled.\n"
        f"The pins are ready-made for Python {dotted(OLDEST_PYTHON)} to {dotted(NEWEST_PYTHON)} on "
        "Windows x64, Apple silicon and Linux x64, so run this script with one of those.\n"
        f"Or set the environment variable {COMPILE_SWITCH}=1 to compile what is missing, which "
        "needs compilers and can take long."
    )


def dotted(version: "tuple[int, int]") -> str:
    return ".".join(str(part) for part in version)


def build_site() -> None:
    """The progress bar and any warnings are shown, and Sphinx's log goes to a file."""
    command = ["-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    strict = ["--warningiserror", "--nitpick", "--keep-going"]
    # Sphinx warns only of the pages that it reads, so after a failure it must read them all.
    unfinished = BUILD / "unfinished"
    if unfinished.exists():
        strict.append("--all")
    BUILD.mkdir(exist_ok=True)
    unfinished.touch()
    with (BUILD / "sphinx.log").open("wb") as log:
        title = "Running the chapters and building the site"
        if not succeeds(title, PYTHON, *command, *strict, output=log):
            sys.exit("\nThe build failed, for the reason printed above. Its log is " + log.name)
    unfinished.unlink()


def has_desktop() -> bool:
    if os.environ.get("CI") or os.environ.get("SSH_CONNECTION"):
        return False
    screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return sys.platform in ("win32", "darwin") or bool(screen)


def book(options: argparse.Namespace) -> None:
    import webbrowser

    for page in options.pages:
        if (
            page.suffix != ".md"
            or not page.is_file()
            or ROOT / "book" not in page.resolve().parents
        ):
            sys.exit(str(page) + " is not a page of the book, such as book/error/intervals.md.")
        last_run = BUILD / "runs" / page.resolve().relative_to(ROOT).with_suffix(".json")
        last_run.unlink(missing_ok=True)
        page.touch()
    build_site()
    front_page = SITE / "index.html"
    print("\nThe book is at " + str(front_page))
    if has_desktop():
        webbrowser.open(front_page.as_uri())


def pdf(options: argparse.Namespace) -> None:
    build_site()
    step("Printing the site", PYTHON, "-m", "simtools.publishing", "pdf")


def manual(options: argparse.Namespace) -> None:
    step("Working the solutions", PYTHON, "-m", "simtools.publishing", "manual")


def lab(options: argparse.Namespace) -> None:
    step("Writing the live notebooks to notebooks/", PYTHON, "-m", "simtools.publishing", "live")
    serve_lab(ROOT / "notebooks", options.rest)


def serve_lab(folder: Path, more_flags: "list[str]") -> None:
    flags = [f"--ServerApp.root_dir={folder}", "--LabApp.default_url=/lab/tree/contents.ipynb"]
    flags.append("--MappingKernelManager.transport_encryption=auto")
    if os.name == "posix":  # a login shell could drop .venv from the PATH, and simtools with it
        shell = {"shell_command": [os.environ.get("SHELL") or "sh"]}
        flags.append(f"--ServerApp.terminado_settings={shell}")
    if not has_desktop():
        flags.append("--no-browser")
    announce("Starting JupyterLab (Ctrl-C ends it at once, so save your work first)")
    command = [str(PYTHON), "-c", LAB_WITHOUT_QUESTIONS, *flags, *more_flags]
    # It starts in the folder, since a new terminal looks for "exercises" where the server runs.
    server = subprocess.Popen(command, cwd=folder, env=environment(), stdin=subprocess.DEVNULL)
    try:
        if server.wait() != 0:
            sys.exit("\nJupyterLab failed, for the reason printed above.")
    except KeyboardInterrupt:
        server.wait()  # it got the same Ctrl-C, and is ending its kernels
    print("\nJupyterLab has ended.")


def numbers(options: argparse.Namespace) -> None:
    title = "Recomputing the numbers quoted in the text"
    step(title, PYTHON, "-m", "simtools.publishing", "numbers", *options.rest)


def test(options: argparse.Namespace) -> None:
    step("Lint", PYTHON, "-m", "ruff", "check", ".")
    step("Formatting", PYTHON, "-m", "ruff", "format", "--check", ".")
    step("Types", PYTHON, "-m", "mypy")
    step(
        "Import layers", PYTHON, "-c", "from importlinter.cli import lint_imports_command as c; c()"
    )
    flags = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
    if options.no_skips:
        flags.append("--no-skips")
    if options.quick:
        title = "The tests that need no kernel, browser or build"
        flags += ["-m", f"not ({NOT_QUICK})"]
    else:
        title = "Unit tests, doctests, notebooks and browser"
        build_site()
    step(title, PYTHON, "-m", "pytest", "-q", *flags)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    add = commands.add_parser
    site = add("book", help="build the site into _build/html")
    site.add_argument("pages", nargs="*", type=Path, help="rerun these, even if nothing changed")
    site.add_argument("--changed", action="store_true", help="rerun what changed (the default)")
    add("pdf", help="make the whole book as _build/book.pdf, with Chromium, Chrome or Edge")
    add("manual", help="make the instructor's manual of solutions, as _build/manual.html")
    add("lab", help="open the chapters and exercises in JupyterLab, which gets any further options")
    tests = add("test", help="run every check")
    tests.add_argument("--quick", action="store_true", help="skip kernels, browser and build")
    tests.add_argument("--no-skips", action="store_true", help="count a skipped test as a failure")
    add("numbers", help="for authors: refresh the numbers quoted in the given pages, or in all")
    options, rest = parser.parse_known_args()
    if rest and options.command in ("book", "pdf", "manual", "test"):
        parser.error("unrecognized arguments: " + " ".join(rest))
    options.rest = rest
    return options


def main() -> None:
    if sys.version_info[:2] < OLDEST_PYTHON:
        running = dotted(sys.version_info[:2])
        sys.exit("The book needs Python 3.11 or newer, and this is Python " + running + ".")
    options = parse_arguments()
    try:
        install()
        commands = (book, pdf, manual, lab, test, numbers)
        {command.__name__: command for command in commands}[options.command](options)
    except KeyboardInterrupt:
        sys.exit("\nStopped.")


if __name__ == "__main__":
    main()
