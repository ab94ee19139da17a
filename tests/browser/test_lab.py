import json
import os
import re
import secrets
import sys
import time

import psutil
import pytest
from playwright.sync_api import expect

from simtools.course import ipynb
from simtools.publishing.live import current_notebooks
from simtools.publishing.workspace import refresh

KERNEL_IS_IDLE = (
    "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
)
PATIENCE_MS = 180_000
SOLUTION = """def time_average(times, values, end):
    return np.average(values, weights=np.diff([*times, end]))"""
SOLVE_AND_SAVE = """async source => {
    const panel = jupyterapp.shell.currentWidget;
    const cells = panel.content.widgets.map(cell => cell.model.sharedModel);
    cells.find(cell => cell.getSource().includes("def time_average")).setSource(source);
    await panel.context.save();
}"""


@pytest.fixture
def lab(browser, root, tmp_path):
    """The address of a private JupyterLab on the live notebooks, with {} for a notebook's path."""
    refresh(tmp_path / "notebooks", current_notebooks(root))
    token = secrets.token_hex()
    folders = ["JUPYTER_CONFIG", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES", "JUPYTERLAB_SETTINGS"]
    flags = [
        "--ServerApp.open_browser=False",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    serve = "import run, sys; run.serve_lab(run.Path(sys.argv[1]), sys.argv[2:])"
    serve = f"import run; run.PYTHON = {sys.executable!r}; {serve}"
    launcher = psutil.Popen(
        [sys.executable, "-c", serve, tmp_path / "notebooks", *flags],
        cwd=root,
        env=os.environ | {f"{name}_DIR": str(tmp_path / name) for name in folders},
    )
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not list((tmp_path / "JUPYTER_RUNTIME").glob("jpserver-*-open.html")):
            assert launcher.poll() is None, "JupyterLab ended"
            assert time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.2)
        (record,) = (tmp_path / "JUPYTER_RUNTIME").glob("jpserver-*.json")
        yield f"http://127.0.0.1:{json.loads(record.read_text())['port']}/lab/tree/{{}}?token={token}"
    finally:
        for server in launcher.children():
            server.terminate()
        launcher.wait(60)


def test_a_slider_redraws_its_figure_in_jupyterlab(lab, tab):
    tab.set_viewport_size({"width": 1280, "height": 12_000})  # Lab draws only the cells in view
    tab.goto(lab.format("estimators/one_run.ipynb"))
    tab.wait_for_function(KERNEL_IS_IDLE, timeout=PATIENCE_MS)
    tab.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    widget = tab.locator(".st-widget", has_text="How far does the autocorrelation reach?")
    picture = widget.locator(".st-frame img")
    before = picture.get_attribute("src", timeout=PATIENCE_MS)
    widget.locator(".noUi-handle").press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE_MS)
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    assert tab.locator("[data-mime-type='application/vnd.jupyter.error']").count() == 0


def test_a_theorem_shows_in_jupyterlab_with_its_formulas_and_its_proof(lab, tab):
    tab.set_viewport_size({"width": 1280, "height": 12_000})
    tab.goto(lab.format("estimators/one_run.ipynb"))
    box = tab.locator(".jp-RenderedMarkdown blockquote", has_text="Theorem 4.1 (Variance of")
    expect(box.locator("> p mjx-container[display]")).to_have_count(2, timeout=PATIENCE_MS)
    expect(box.get_by_text("Expand the variance of the sum")).to_be_hidden()
    box.locator("summary").click()
    expect(box.get_by_text("Expand the variance of the sum")).to_be_visible()
    assert box.locator("mjx-merror, mjx-c.mjx-c3E").count() == 0  # the second is a stray ">"


def test_a_quick_check_takes_a_choice_in_jupyterlab_before_anything_has_run(lab, tab):
    tab.set_viewport_size({"width": 1280, "height": 12_000})
    tab.goto(lab.format("estimators/one_run.ipynb"))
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
    tab.goto(lab.format("exercises/04_one_run.ipynb"))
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
