"""Fixtures that open the built book in Chromium, with every address but its own loopback server refused."""

import functools
import http.server
import shutil
import threading

import pytest

from tests.support import ROOT

HTML = ROOT / "book" / "_build" / "html"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def site():
    assert HTML.exists(), "run 'make book' first"
    handler = type("Quiet", (http.server.SimpleHTTPRequestHandler,), {"log_message": lambda *arguments: None})
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(handler, directory=HTML)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser(site):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture
def page(browser, site):
    page, faults = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.route(
        lambda url: not url.startswith((site, "file:")), lambda route: (faults.append(route.request.url), route.abort())
    )
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on(
        "console",
        lambda m: m.type == "error" and "favicon" not in m.location["url"] and faults.append((m.text, m.location)),
    )
    yield page
    page.close()
    assert faults == []
