import os
import shutil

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


@pytest.fixture
def visit(browser, tmp_path):
    """Open a result's report. The test fails if the page logs an error or requests anything."""
    pages, problems = [], []

    def open_page(result, name="report.html", width=1200, scheme="light", script=True, **options):
        path = tmp_path / name
        result.write(path, **options)
        size = {"width": width, "height": 900 if width > 500 else 667}
        page = browser.new_page(viewport=size, color_scheme=scheme, java_script_enabled=script)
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
