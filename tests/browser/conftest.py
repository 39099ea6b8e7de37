"""Chromium, pointed at the built site. Any script error or outside request fails the test."""

import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest


@pytest.fixture(scope="session")
def browser(lacking):
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        lacking("Playwright is not installed: run `make test-site`")
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome")
        found = [*filter(None, map(shutil.which, names)), playwright.chromium.executable_path]
        if not Path(found[0]).exists():
            lacking("there is no Chromium: install it, or run `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=found[0])


@pytest.fixture(scope="session")
def site_url(site):
    """The site's address on a server of our own, ending in a slash."""

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def visit(site, site_url, browser):
    """Open a page such as ``"book/ledger.html?verdict=refuted"``, and return it once typeset.

    With ``from_disk`` the page is opened as a file. Other options go to Playwright's context.
    """
    contexts, faults = [], []

    def guard(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    def visit(path, *, width=1280, from_disk=False, **options):
        base = f"{site.as_uri()}/" if from_disk else site_url
        context = browser.new_context(viewport={"width": width, "height": 900}, **options)
        contexts.append(context)
        context.set_default_timeout(60_000)
        context.route(lambda url: not url.startswith((base, "blob:", "data:")), guard)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("console", lambda m: m.type == "error" and faults.append(f"{m.text} {m.location}"))
        page.goto(base + path)
        if options.get("java_script_enabled", True):
            page.wait_for_selector("html[data-typeset]", state="attached")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture(scope="session")
def axe(browser, lacking):
    """The serious and critical findings of axe-core in a page's own content, as lines of text."""
    try:
        from axe_playwright_python.sync_playwright import Axe
    except ImportError:
        lacking("axe-core is not installed: run `make test-site`")

    def findings(page, *only_rules):
        # MathJax's drawings are hidden from screen readers, and are most of a page's elements.
        scope = {"include": ["article"], "exclude": ["mjx-container > *"]}
        options = {"resultTypes": ["violations"], "preload": False} | (
            {"runOnly": [*only_rules]} if only_rules else {}
        )
        return [
            f"{rule['id']}: {node['html'][:120]} {node['failureSummary']}"
            for rule in Axe().run(page, scope, options).response["violations"]
            if rule["impact"] in ("serious", "critical")
            for node in rule["nodes"]
        ]

    return findings
