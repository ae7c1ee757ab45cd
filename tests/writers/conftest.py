import os
import shutil
from functools import cache

import pytest

from tests.writers.browser import chromium_path, launched


def _missing(what):
    (pytest.fail if os.getenv("CI") == "true" else pytest.skip)(f"{what} is not installed")


@pytest.fixture(scope="session")
def graphviz():
    return shutil.which("dot") or _missing("Graphviz")


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        _missing("Chromium")
    with launched() as running:
        yield running


@pytest.fixture(scope="module")
def window(browser):
    """Gives one with or without scripts. A new tab takes half the time of a new window."""

    @cache
    def opened(script):
        context = browser.new_context(java_script_enabled=script)
        context.new_page()  # or the window would close with each test's tab
        return context

    return opened


@pytest.fixture
def visit(window, tmp_path):
    """Open a result's report. The test fails if the page logs an error or requests anything."""
    pages, problems = [], []

    def open_page(result, name="report.html", width=1200, scheme="light", script=True, **options):
        path = tmp_path / name
        result.write(path, **options)
        page = window(script).new_page()
        page.set_viewport_size({"width": width, "height": 900 if width > 500 else 667})
        page.emulate_media(color_scheme=scheme)
        page.set_default_timeout(10_000)
        page.on("pageerror", problems.append)
        page.on("console", lambda said: said.type == "error" and problems.append(said.text))
        page.on("request", lambda sent: sent.url == path.as_uri() or problems.append(sent.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert problems == []
