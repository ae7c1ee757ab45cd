"""Groups of toy kernels, compiled in new processes with an empty cache."""

import os
import subprocess
import sys

import pytest

from tests.conftest import ROOT

GROUPS = """
import os, time
from pathlib import Path
from epiminer.runtime.kernels.jit import kernel

@kernel
def double(x): return 2 * x

@kernel
def square(x): return x * x

def meet(own, other):
    '''Each of two groups ends only once the other has begun, so two processes must take them.'''
    Path(own).touch()
    while os.environ["MEET"] and not Path(other).exists():
        time.sleep(0.01)
    if os.environ["MEET"] == "and die" and os.environ["MAIN"] != str(os.getpid()):
        os._exit(1)

def first():
    double(1)
    meet("first", "second")
    double(0.5)

def second():
    square(1)
    meet("second", "first")
    square(0.5)
"""
SCRIPT = """
import logging, os, groups
from epiminer.commands.compiling import compile_groups
from epiminer.runtime.kernels.cache import loading_only
logging.basicConfig(level=logging.INFO)
os.environ["MAIN"] = str(os.getpid())
compile_groups([groups.first, groups.second], 2)
with loading_only():
    assert (groups.double(1.5), groups.square(1.5)) == (3, 2.25)
"""


@pytest.fixture
def messages_of(tmp_path):
    (tmp_path / "groups.py").write_text(GROUPS)
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    settings["PYTHONPATH"] = os.pathsep.join([str(tmp_path), str(ROOT)])

    def run(meet):
        command = [sys.executable, "-c", SCRIPT]
        options = {"capture_output": True, "text": True, "timeout": 60, "check": True}
        return subprocess.run(
            command, cwd=tmp_path, env=settings | {"MEET": meet}, **options
        ).stderr

    return run


def test_groups_are_compiled_side_by_side_and_only_once(messages_of):
    assert messages_of("yes").count("Compiling") == 1
    assert messages_of("yes") == ""


def test_a_helper_that_dies_is_made_up_for(messages_of):
    assert "the result is kept" in messages_of("and die")


def test_a_cache_that_cannot_be_written_is_pointed_out(messages_of, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert "set NUMBA_CACHE_DIR" in messages_of("")
