"""The project and the example plugin, installed by pip and used away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.conftest import ROOT, SAMPLES


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheels")
    for project in ROOT, ROOT / "plugins" / "example":
        command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
        subprocess.run(command, cwd=project, check=True, capture_output=True)
    return sorted(folder.iterdir())


def install(requirements, site):
    """A function that runs the installed command."""
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", site]
    subprocess.run([*pip, *requirements], check=True, capture_output=True)
    # Without `site`, the link to the checkout is not followed, but the dependencies are found.
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])

    def run(*arguments):
        command = [sys.executable, "-S", "-P", site / "bin" / "epiminer", *arguments]
        settings = {"env": os.environ | {"PYTHONPATH": path}, "cwd": site.parent, "text": True}
        return subprocess.run(command, check=True, capture_output=True, **settings).stdout

    return run


@pytest.fixture(scope="module")
def installed(wheels, tmp_path_factory):
    return install(wheels, tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module")
def installed_from_git(tmp_path_factory):
    """From a repository of the files as they are now, less those that git would ignore."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    repository = tmp_path_factory.mktemp("repository")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    git = ["git", *author, "-c", "commit.gpgsign=false", "--git-dir", repository / ".git"]
    subprocess.run(["git", "init", repository], check=True, capture_output=True)
    for step in ["add", "."], ["commit", "-m", "Snapshot"]:
        subprocess.run([*git, "--work-tree=.", *step], cwd=ROOT, check=True, capture_output=True)
    return install([f"git+{repository.as_uri()}"], tmp_path_factory.mktemp("site"))


def test_the_wheel_has_the_four_packages_and_their_files(wheels):
    names = zipfile.ZipFile(wheels[0]).namelist()
    packages = {name.partition("/")[0] for name in names if ".dist-info" not in name}
    assert packages == {"epiminer", "epiminer_rankers", "epiminer_readers", "epiminer_writers"}
    assert "epiminer/py.typed" in names


def test_the_installed_command_finds_its_word_lists_and_page(installed):
    page = installed("run", SAMPLES / "stories.txt", "--from=text", "--min-support=9", "--to=html")
    assert "lighthous" in page
    assert "<style" in page


@pytest.mark.parametrize("how", ["installed", "installed_from_git"])
@pytest.mark.parametrize(
    ("command", "options", "answer"),
    [
        ("run", ["--min-support=100"], "All 20 patterns here occur too often to be chance."),
        ("discover", [], "4 patterns explain"),
        ("contrast", ["--by=outcome"], "2 patterns tell"),
    ],
    ids=["run", "discover", "contrast"],
)
def test_each_command_writes_its_report(request, how, command, options, answer, tmp_path):
    report = tmp_path / "report.html"
    request.getfixturevalue(how)(command, SAMPLES / "tickets.csv", *options, "-o", report)
    page = report.read_text(encoding="utf-8")
    assert answer in page
    assert "function drawEpisode" in page
    assert str(SAMPLES) not in page


def test_installing_the_example_is_all_that_leverage_needs(installed):
    options = "--min-support=10", "--ranker=leverage", "--to=markdown"
    table = installed("run", SAMPLES / "plant.txt", *options).splitlines()
    assert table[0] == "episode | support | leverage"
    assert table[2] == "a -> b -> c -> d | 200 | 200.0"
