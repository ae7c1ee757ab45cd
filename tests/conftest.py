import compileall
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import epiminer

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "datasets"
FIRST_RUNS = """
import epiminer
data = 20 * ["xaby"] + 20 * ["xbay"]
for limits in {}, {"window": 3}:
    epiminer.run(data, holdout=0.5, **limits)
    epiminer.explain(data, "a, b", **limits)
    epiminer.discover(data, **limits)
    epiminer.check(data, **limits)
    epiminer.contrast(data, by=20 * ["p"] + 20 * ["q"], **limits)
"""


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Under pytest-xdist, fill the cache before the workers start, or each would compile it all."""
    if session.config.pluginmanager.has_plugin("dsession"):
        # Where Python writes no bytecode by itself, each of hundreds of processes would make it.
        for folder in "epiminer", "plugins":
            compileall.compile_dir(ROOT / folder, quiet=2)
        # If this fails, the tests say why.
        subprocess.run([sys.executable, "-c", FIRST_RUNS], check=False)


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A background job ignores Ctrl-C, and would pass that on to the commands under test."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """Have the first run over with, so that no test's messages depend on the order of tests."""
    epiminer.run(["ab", "ab"], min_support=2)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and right answers that lies beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the real data in ../shared is missing")
    return folder


@pytest.fixture(scope="session")
def small_plant():
    """Two planted episodes among noise that gives a few thousand candidates at support 8."""
    plant = {"a -> (b, c) -> d": 90, "e -> f -> e": 60}
    lengths = {"min_length": 6, "max_length": 14}
    return epiminer.generate("plant2", sequences=900, alphabet=60, plant=plant, **lengths)


@pytest.fixture
def cli(tmp_path):
    """Run the real command in an empty folder, and give back the finished process."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "epiminer", *map(str, arguments)]
        defaults = {"capture_output": True, "encoding": "utf-8", "cwd": tmp_path, "timeout": 300}
        return subprocess.run(command, check=False, **(defaults | options))

    return run
