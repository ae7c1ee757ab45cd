"""Each page of the manual works from top to bottom, and the manual leaves nothing out."""

import contextlib
import io
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import epiminer
from tests.conftest import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
MANUAL = "\n".join(page.read_text() for page in PAGES)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """A folder like a clone, in which `pip install` needs no network and changes nothing else."""
    folder, site = tmp_path / "clone", tmp_path / "site"
    folder.mkdir()
    (folder / "datasets").symlink_to(SAMPLES)
    (tmp_path / "shared").symlink_to(ROOT.parent / "shared")
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    pip = {"TARGET": site, "NO_INDEX": 1, "NO_DEPS": 1, "NO_BUILD_ISOLATION": 0}  # 0 turns it off
    for name, value in pip.items():
        monkeypatch.setenv(f"PIP_{name}", str(value))
    yield
    for path in tmp_path.rglob("*.py"):
        sys.modules.pop(path.stem, None)


def shell(commands):
    if "../shared" in commands and not Path("../shared").exists():
        pytest.skip("the real data in ../shared is missing")
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    done = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", commands], check=False, **merged)
    assert done.returncode == 0, f"{commands}\n{done.stdout}"
    return done.stdout


def python(code, namespace):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, namespace)
    return printed.getvalue()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_the_examples_run_and_print_what_the_page_shows(page, scratch):
    namespace, printed = {"__name__": "__main__"}, ""
    for language, file, content in BLOCK.findall(page.read_text()):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(content)
        elif language == "sh":
            printed = shell(content)
        elif language == "python":
            printed = python(content, namespace)
        elif language == "text":
            assert content in printed
        else:
            assert language == "shell"
            # Of a line that installs and then mines, the second half can run here.
            printed = "".join(map(shell, re.findall(r"&& \.venv/bin/(epiminer .*)", content)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings]


def test_the_commands_in_the_readmes_table_run(scratch):
    ranker = BLOCK.findall((ROOT / "docs" / "plugins.md").read_text())[0]
    Path(ranker[1]).write_text(ranker[2])
    table = "\n".join(re.findall(r"^\|.*", PAGES[0].read_text(), re.MULTILINE))
    commands = re.findall(r"`(epiminer .*?)`", table)
    assert len(commands) == 5
    filled = {"FILE": "datasets/tickets.csv", "COLUMN": "outcome", "a -> b": "open -> reply"}
    for command in commands:
        assert " -> " in shell(re.sub("|".join(filled), lambda found: filled[found[0]], command))


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()
    ] == []


@pytest.mark.parametrize(
    "command",
    [
        *("run", "discover", "contrast", "rank", "explain", "generate"),
        *("experiment plant", "experiment compare", "experiment recovery"),
    ],
)
def test_every_flag_is_in_the_manual(cli, command):
    usage = cli(*command.split(), "--help").stdout
    flags = re.findall(r"^  (?:-\w, )?--([\w-]+)", usage, re.MULTILINE)
    assert len(flags) > 10
    assert [flag for flag in flags if not re.search(rf"--(no-)?{flag}(?![\w-])", MANUAL)] == []


def test_every_public_name_is_in_the_manual():
    names = [*epiminer.__all__, "epiminer_rankers", "epiminer_readers", "epiminer_writers"]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", MANUAL)] == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text().split()) for page in PAGES[1:]) <= 20_000


def test_the_picture_of_a_routine_is_what_discover_draws():
    drawn = epiminer.discover(SAMPLES / "claims.csv").to_text("svg")
    assert drawn == (ROOT / "docs" / "routine.svg").read_text(encoding="utf-8")
