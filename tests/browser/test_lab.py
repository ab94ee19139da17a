import json
import os
import re
import secrets
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from simtools.course import ipynb
from simtools.publishing.contents import pages
from simtools.publishing.live import current_notebooks, live_notebook
from simtools.publishing.workspace import refresh

pexpect = pytest.importorskip("pexpect", reason="The lab is started in a POSIX terminal.")

KERNEL_IS_IDLE = (
    "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
)
IS_IN_FRONT = "path => window.jupyterapp?.shell.currentWidget?.context?.path === path"
KNOWS_ITS_PYTHON = "jupyterapp.shell.currentWidget.model.getMetadata('language_info')?.version"
DECODED_WIDTH = "image => image.decode().then(() => image.naturalWidth)"
PATIENCE_MS = 180_000
SOLUTION = """def time_average(times, values, end):
    return np.average(values, weights=np.diff([*times, end]))"""
SOLVE_AND_SAVE = """async source => {
    const panel = jupyterapp.shell.currentWidget;
    const cells = panel.content.widgets.map(cell => cell.model.sharedModel);
    cells.find(cell => cell.getSource().includes("def time_average")).setSource(source);
    await panel.context.save();
}"""


class Lab:
    """A private JupyterLab on the live notebooks, started as `run.py lab` starts it."""

    def __init__(self, root, folder):
        self.root, self.folder, self.token = root, folder, secrets.token_hex()

    def launch(self):
        folders = ["JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME"]
        folders += ["JUPYTERLAB_WORKSPACES", "JUPYTERLAB_SETTINGS"]
        flags = [
            "--ServerApp.open_browser=False",
            "--allow-root",
            "--ip=127.0.0.1",
            f"--IdentityProvider.token={self.token}",
            "--expose-app-in-browser",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ]
        serve = "import run, sys; run.serve_lab(run.Path(sys.argv[1]), sys.argv[2:])"
        serve = f"import run; run.PYTHON = {sys.executable!r}; {serve}"
        self.terminal = pexpect.spawn(
            sys.executable,
            ["-c", serve, str(self.folder / "notebooks"), *flags],
            cwd=self.root,
            env=os.environ | {f"{name}_DIR": str(self.folder / name) for name in folders},
            encoding="utf-8",
            timeout=PATIENCE_MS / 1000,
        )

    def start(self):
        self.launch()
        self.terminal.expect(r"(http://127\.0\.0\.1:\d+)/")
        self.address = self.terminal.match[1]
        self.listen()

    def listen(self):
        """A terminal that nobody reads would fill up, and stop the server."""
        self.printed = ThreadPoolExecutor(1).submit(self._read)

    def _read(self):
        self.terminal.expect(pexpect.EOF, timeout=None)
        return self.terminal.before

    def processes(self):
        return psutil.Process(self.terminal.pid).children(recursive=True)

    def press_ctrl_c(self):
        """Returns what the terminal showed."""
        self.terminal.sendintr()
        printed = self.printed.result(PATIENCE_MS / 1000)
        self.terminal.close()
        return printed

    def url(self, notebook=None):
        return f"{self.address}/{f'lab/tree/{notebook}' if notebook else ''}?token={self.token}"


@pytest.fixture(scope="module")
def notebooks(root):
    return current_notebooks(root)


@pytest.fixture
def unstarted_lab(browser, root, notebooks, tmp_path):
    refresh(tmp_path / "notebooks", notebooks)
    lab = Lab(root, tmp_path)
    yield lab
    if not lab.terminal.closed:
        lab.press_ctrl_c()


@pytest.fixture
def lab(unstarted_lab):
    unstarted_lab.start()
    return unstarted_lab


def front(tab):
    """The notebook that is in front. Those behind it still count as visible."""
    tab.wait_for_function("window.jupyterapp?.shell.currentWidget?.context", timeout=PATIENCE_MS)
    return tab.locator(f"[id='{tab.evaluate('jupyterapp.shell.currentWidget.id')}']")


def follow(tab, words, *, to, heading):
    """Click a link, and see it bring this heading into view, in that notebook."""
    link = front(tab).get_by_role("link", name=words, exact=True, include_hidden=True).first
    link.click(timeout=PATIENCE_MS)
    tab.wait_for_function(IS_IN_FRONT, arg=to, timeout=PATIENCE_MS)
    shown = front(tab).locator(":is(h1, h2, h3, strong)", has_text=heading).first
    expect(shown).to_be_in_viewport(timeout=PATIENCE_MS)


def test_the_first_screen_leads_to_each_chapter_and_its_graded_notebook_and_back(lab, tab):
    chapter, graded = "estimators/one_run.ipynb", "exercises/05_which_number.ipynb"
    tab.goto(lab.url())
    follow(tab, "4. What one run can tell you", to=chapter, heading="4. What one run")
    expect(front(tab).locator("strong", has_text="Run > Run All Cells")).to_be_in_viewport()
    following = "estimators/which_number.ipynb"
    follow(tab, "Next: 5. Means, probabilities, quantiles", to=following, heading="5. Means")
    follow(tab, "Contents", to="contents.ipynb", heading="Contents")
    front(tab).locator("li", has_text="5. Means").locator("a").last.click()
    tab.wait_for_function(IS_IN_FRONT, arg=graded, timeout=PATIENCE_MS)
    follow(tab, "Open Chapter 5", to=following, heading="5. Means")
    follow(tab, "Previous: 4. What one run can tell you", to=chapter, heading="4. What one run")


def test_a_link_opens_its_section_here_or_in_a_notebook_that_was_closed(lab, tab):
    course = "teaching/course.ipynb"
    tab.goto(lab.url(course))
    follow(tab, "second semester or graduate class", to=course, heading="A second semester")
    follow(tab, "Markov chains", to="initial_bias/transient.ipynb", heading="Markov chains")


def test_a_downloaded_notebook_keeps_its_own_links_under_another_name(lab, tab, root, tmp_path):
    (page,) = (page for page in pages(root) if page.name == "teaching/course")
    nbformat.write(live_notebook(page, root), tmp_path / "notebooks/mine.ipynb")
    tab.goto(lab.url("mine.ipynb"))
    for _ in range(2):  # the second time, the browser's address stays the same
        follow(tab, "second semester or graduate class", to="mine.ipynb", heading="A second sem")


def test_a_notebook_that_was_only_opened_still_gets_its_next_edition(lab, tab, notebooks, tmp_path):
    for name in ("contents.ipynb", "estimators/one_run.ipynb", "exercises/04_one_run.ipynb"):
        tab.goto(lab.url(name))
        tab.wait_for_function(
            f"({IS_IN_FRONT})({name!r}) && {KNOWS_ITS_PYTHON}", timeout=PATIENCE_MS
        )
        tab.evaluate("jupyterapp.shell.currentWidget.context.save()")
        path = tmp_path / "notebooks" / name
        assert path.read_bytes() != notebooks[name]
        edition = notebooks[name].replace(b"# ", b"# New: ", 1)
        assert refresh(tmp_path / "notebooks", {name: edition}) == []
        assert path.read_bytes() == edition


def test_a_definition_list_shows_as_one_with_its_formulas(lab, tab):
    tab.goto(lab.url("reference/glossary.ipynb"))
    meaning = tab.locator("dt:has(p:text-is('absolute error')) + dd")
    expect(meaning.locator("mjx-container")).to_be_visible(timeout=PATIENCE_MS)
    expect(meaning).to_have_text(re.compile(r"^\s*The distance"))
    follow(tab, "Chapter 9", to="error/how_many.ipynb", heading="Two-stage planning")


@pytest.mark.parametrize("is_trusted", [True, False])
def test_a_saved_widget_shows_its_frame_and_says_to_run_all(lab, tab, tmp_path, is_trusted):
    cell = new_code_cell('from simtools.widgets import show\nshow("fifty-intervals")')
    notebook = new_notebook(cells=[cell], metadata={"kernelspec": ipynb.PYTHON_KERNEL})
    nbformat.write(notebook, tmp_path / "notebooks/widget.ipynb")
    output = tab.locator(".jp-OutputArea")

    def run_and_see_one_live_widget():
        tab.wait_for_function(KERNEL_IS_IDLE, timeout=PATIENCE_MS)
        tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
        expect(output.locator(".st-live img")).to_be_visible(timeout=PATIENCE_MS)
        expect(output.locator("img:visible")).to_have_count(1)
        assert "Run All Cells" not in output.inner_text()

    def see_only_the_still():
        expect(output).to_contain_text("Run All Cells", use_inner_text=True, timeout=PATIENCE_MS)
        expect(output.locator("img:visible")).to_have_count(1)
        assert output.locator("img:visible").evaluate(DECODED_WIDTH) > 0
        assert "Error" not in output.inner_text()

    tab.goto(lab.url("widget.ipynb"))
    run_and_see_one_live_widget()
    tab.evaluate("jupyterapp.shell.currentWidget.context.save()")
    tab.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    see_only_the_still()
    tab.goto("about:blank")
    lab.press_ctrl_c()
    if not is_trusted:  # as on another computer
        shutil.rmtree(tmp_path / "JUPYTER_DATA")
    lab.start()
    tab.goto(lab.url("widget.ipynb"))
    if is_trusted:
        expect(output).to_contain_text("model not found", timeout=PATIENCE_MS)  # though unseen
    see_only_the_still()
    run_and_see_one_live_widget()


def test_one_ctrl_c_ends_the_server_and_its_kernels_without_a_question(lab, tab):
    tab.goto(lab.url("estimators/one_run.ipynb"))
    tab.wait_for_function(KERNEL_IS_IDLE, timeout=PATIENCE_MS)
    tab.goto("about:blank")
    processes = lab.processes()
    assert any("ipykernel_launcher" in process.cmdline() for process in processes)
    _, _, ending = lab.press_ctrl_c().rpartition("^C")
    assert [process for process in processes if process.is_running()] == []
    assert re.findall(r"Traceback|y/\[n\]", ending) == []
    assert ending.strip().endswith("JupyterLab has ended.")
    assert lab.terminal.exitstatus == 0


def test_ctrl_c_while_the_server_starts_is_as_quiet(unstarted_lab):
    lab = unstarted_lab
    lab.launch()
    lab.terminal.expect("extension was successfully linked")
    lab.listen()
    (server, *_) = lab.processes()
    assert "Traceback" not in lab.press_ctrl_c()
    assert not server.is_running()


def test_a_slider_redraws_its_figure_in_jupyterlab(lab, tab):
    tab.set_viewport_size({"width": 1280, "height": 12_000})  # Lab draws only the cells in view
    tab.goto(lab.url("estimators/one_run.ipynb"))
    tab.wait_for_function(KERNEL_IS_IDLE, timeout=PATIENCE_MS)
    tab.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    widget = tab.locator(".st-live", has_text="How far does the autocorrelation reach?")
    picture = widget.locator(".st-frame img")
    before = picture.get_attribute("src", timeout=PATIENCE_MS)
    widget.locator(".noUi-handle").press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE_MS)
    assert picture.evaluate(DECODED_WIDTH) > 0
    assert tab.locator("[data-mime-type='application/vnd.jupyter.error']").count() == 0


def test_a_theorem_shows_in_jupyterlab_with_its_formulas_and_its_proof(lab, tab):
    tab.set_viewport_size({"width": 1280, "height": 12_000})
    tab.goto(lab.url("estimators/one_run.ipynb"))
    box = tab.locator(".jp-RenderedMarkdown blockquote", has_text="Theorem 4.1 (Variance of")
    expect(box.locator("> p mjx-container[display]")).to_have_count(2, timeout=PATIENCE_MS)
    expect(box.get_by_text("Expand the variance of the sum")).to_be_hidden()
    box.locator("summary").click()
    expect(box.get_by_text("Expand the variance of the sum")).to_be_visible()
    assert box.locator("mjx-merror, mjx-c.mjx-c3E").count() == 0  # the second is a stray ">"


def test_a_quick_check_takes_a_choice_in_jupyterlab_before_anything_has_run(lab, tab):
    tab.set_viewport_size({"width": 1280, "height": 12_000})
    tab.goto(lab.url("estimators/one_run.ipynb"))
    box = tab.locator(".jp-RenderedMarkdown blockquote", has_text="Quick check 4.1")
    verdicts = box.locator("details > p:visible")
    expect(box.locator("summary").first).to_be_visible(timeout=PATIENCE_MS)
    expect(verdicts).to_have_count(0)
    box.locator("details:has(strong:text-is('No.')) summary").first.click()
    expect(verdicts).to_contain_text("No.")
    box.locator("details:has(strong:text-is('Right.')) summary").press("Space")
    expect(verdicts).to_have_count(2)


@pytest.mark.parametrize("shown", ["exercises", ""])
def test_the_command_that_a_notebook_gives_checks_that_notebook(lab, tab, tmp_path, shown):
    """A terminal opens in the folder that the file browser shows."""
    path = tmp_path / "notebooks/exercises/04_one_run.ipynb"
    (command,) = re.findall(r"`(simtools check .*?)`", ipynb.read(path)["cells"][0]["source"])
    printed = []
    tab.on(
        "websocket", lambda socket: socket.on("framereceived", lambda text: printed.append(text))
    )
    tab.goto(lab.url("exercises/04_one_run.ipynb"))
    tab.wait_for_function(KERNEL_IS_IDLE, timeout=PATIENCE_MS)
    tab.evaluate(SOLVE_AND_SAVE, SOLUTION)
    tab.evaluate(
        "path => jupyterapp.commands.execute('filebrowser:go-to-path', {path}).then(() => 0)",
        f"/{shown}",
    )
    tab.evaluate("void jupyterapp.commands.execute('launcher:create')")
    tab.locator(".jp-LauncherCard:visible", has_text="Terminal").click()

    def wait_for(pattern):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not re.search(pattern, text := terminal_text(printed)):
            assert time.monotonic() < deadline, text
            tab.wait_for_timeout(200)
        return text

    wait_for(r"\S")
    tab.locator(".jp-Terminal").click()
    tab.keyboard.type(f"{command}\n")
    text = wait_for(r"Passed \d|Error|not found")
    assert f"Checking {path.resolve()}" in text
    assert "Hidden tests remain" in text
    assert "Passed 1 of the 5" in text


def terminal_text(frames):
    messages = (json.loads(frame) for frame in frames if str(frame).startswith('["stdout"'))
    return "".join(text for _, text in messages)
