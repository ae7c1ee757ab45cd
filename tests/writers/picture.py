"""Take the manual's picture of the report again: python -m tests.writers.picture"""

import tempfile
from pathlib import Path

import epiminer
from tests.conftest import ROOT, SAMPLES
from tests.writers.browser import launched


def main():
    with tempfile.TemporaryDirectory() as folder, launched() as browser:
        epiminer.discover(SAMPLES / "claims.csv").write(report := Path(folder, "report.html"))
        page = browser.new_page(viewport={"width": 1200, "height": 1200})
        page.goto(report.as_uri())
        card = page.locator("#list").bounding_box()
        frame = {"x": 0, "y": 0, "width": 1200, "height": card["y"] + card["height"] + 12}
        page.screenshot(path=ROOT / "docs" / "report.png", clip=frame)


if __name__ == "__main__":
    main()
