from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect, sync_playwright

from simtools.publishing.printing.pdf import find_browser
from tests.browser.visiting import SITE

expect.set_options(timeout=30_000)  # the usual 5 seconds are too few while other tests run


@pytest.fixture(scope="package")
def browser():
    found = find_browser()
    if not found:
        pytest.skip("The browser tests need Chromium on the PATH, or its path in SIMTOOLS_CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found)
        yield browser
        browser.close()


@pytest.fixture
def tab(browser):
    """A page that may load only local things, and fails its test on any attempt or script error."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    problems = []

    def block(route):
        problems.append(f"requested {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(("file:", "http://127.0.0.1:")), block)
    page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
    yield page
    page.close()
    assert problems == []


@pytest.fixture(params=["disk", "server"])
def top(request):
    """The site's address, on the disk and on a server."""
    if request.param == "disk":
        yield SITE.as_uri()
        return
    handler = partial(SimpleHTTPRequestHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
