"""Each test runs small kernels in new processes, in a copy of `kernels/` with two more packages."""

import os
import shutil
import subprocess
import sys

import pytest

from epiminer.runtime.kernels.machine_code import TAKES_SHORTCUTS
from epiminer.runtime.kernels.sources import sources_of
from tests.conftest import ROOT

DECORATORS = "from epiminer.runtime.kernels.jit import inner, kernel\n"
FILES = {
    "__init__.py": "",
    "first/limits.py": "STEP = 1\n",
    "first/steps.py": DECORATORS
    + "from epiminer.first.limits import STEP\n@inner\ndef step(x): return x + STEP\n",
    "first/calls.py": DECORATORS
    + "from epiminer.first.steps import step\n@kernel\ndef first(x): return step(x)\n",
    "second/calls.py": DECORATORS + "@kernel\ndef second(x): return 2 * x\n",
}
SCRIPT = """
from epiminer.first.calls import first
from epiminer.runtime.kernels.cache import NotCompiledError, loading_only
from epiminer.second.calls import second
for each in first, second:
    try:
        with loading_only():
            print(each(10), "loaded")
    except NotCompiledError:
        print(each(10), "compiled")
"""
NO_SHORTCUTS = "import os; os.environ['EPIMINER_NO_SHORTCUTS'] = '1'\n"


@pytest.fixture
def project(tmp_path):
    package = tmp_path / "epiminer"
    shutil.copytree(ROOT / "epiminer/runtime/kernels", package / "runtime/kernels")
    (package / "core").mkdir()
    shutil.copy(ROOT / "epiminer/core/messages.py", package / "core")
    for name, text in FILES.items():
        (package / name).parent.mkdir(exist_ok=True)
        (package / name).write_text(text)
    return tmp_path


def outcome(project, prelude=""):
    settings = {"NUMBA_CACHE_DIR": str(project / "cache"), "PYTHONPATH": str(project)}
    finished = subprocess.run(
        [sys.executable, "-B", "-c", prelude + SCRIPT],
        cwd=project,
        env=os.environ | settings,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (finished.returncode, finished.stderr) == (0, "")
    return finished.stdout.splitlines()


@pytest.mark.parametrize("prelude", ["", NO_SHORTCUTS])
def test_an_edit_compiles_just_the_kernels_that_depend_on_it(project, prelude):
    assert outcome(project, prelude) == ["11 compiled", "20 compiled"]
    (project / "epiminer" / "first" / "limits.py").write_text("STEP = 5\n")
    assert outcome(project, prelude) == ["15 compiled", "20 loaded"]


def test_a_free_threaded_build_does_not_load_the_code_of_the_usual_one(project):
    outcome(project)
    other_build = "import importlib.machinery as m; m.EXTENSION_SUFFIXES.append('.cpython-314t.so')"
    assert outcome(project, other_build) == ["11 compiled", "20 compiled"]


def test_without_a_private_name_numba_compiles_in_each_run(project):
    later_numba = "from numba.core import compiler; del compiler.CompileResult._reduce\n"
    later_numba += "from numba.core import codegen; del codegen.CPUCodegen.magic_tuple"
    assert [line.split()[0] for line in outcome(project, NO_SHORTCUTS + later_numba)] == [
        "11",
        "20",
    ]
    assert not (project / "cache").exists()


@pytest.mark.parametrize("place", ["file", "environment"])
def test_disabling_the_jit_holds_for_the_users_own_code_alone(project, place):
    prelude = "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'\n"
    if place == "file":
        pytest.importorskip("yaml")
        (project / ".numba_config.yaml").write_text("disable_jit: 1\n")
        prelude = ""
    shutil.copy(ROOT / "epiminer/core/ragged.py", project / "epiminer/core")
    (project / "epiminer/first/limits.py").write_text(
        DECORATORS + "from epiminer.runtime.kernels.primitives import filled, lowest_bit\n"
        "@kernel\ndef bit(x): return lowest_bit(filled(1, x)[0])\nSTEP = bit(8)\n"
        "import numba; assert numba.njit(own := lambda: 1) is own\n"
    )
    assert outcome(project, prelude) == ["13 compiled", "20 compiled"]


def test_a_damaged_cache_heals(project):
    outcome(project)
    first, second = sorted((project / "cache" / "epiminer").iterdir())
    whole = first.read_bytes()
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes()[:-100])
    assert outcome(project) == ["11 compiled", "20 compiled"]
    first.write_bytes(whole[:1000] + bytes(1000) + whole[2000:])
    assert outcome(project) == ["11 compiled", "20 loaded"]


def test_a_cache_that_cannot_be_made_only_costs_time(project):
    (project / "cache").write_text("a file in the folder's place")
    assert outcome(project) == ["11 compiled", "20 compiled"]


def test_a_disk_that_fills_up_only_costs_time(project):
    pytest.importorskip("resource")
    small_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))"
    assert outcome(project, small_disk) == ["11 compiled", "20 compiled"]
    assert list((project / "cache" / "epiminer").iterdir()) == []


@pytest.mark.skipif(not TAKES_SHORTCUTS, reason="this numba loads its own code")
def test_a_warm_run_needs_no_numba_and_gets_on_with_a_later_import():
    script = """if True:
        import sys, epiminer, numpy
        first = epiminer.mine(["ab", "ab"])
        assert "numba" not in sys.modules
        import numba
        assert numba.njit(lambda size: numpy.ones(size))(3).sum() == 3
        assert list(epiminer.mine(["ab", "ab"])) == list(first)
    """
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_miner_depends_on_its_callees_and_not_on_the_models():
    package = ROOT / "epiminer"
    sources = sources_of(package / "paper/mining/search.py")
    assert {package / "paper/mining/orders.py", package / "core/episodes/table.py"} <= sources
    assert {package / "runtime/kernels" / name for name in ("shortcuts.py", "index.py")} <= sources
    assert not [source for source in sources if source.parent.name == "models"]
