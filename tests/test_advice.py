"""Advice on installing fits the way that epiminer was installed, and never names it to an index."""

import json
import shlex
import sys

import pytest

import epiminer
from epiminer.core import installation

PIP = f"{shlex.quote(sys.executable)} -m pip install"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Lay a record of epiminer before the real one."""

    def lay_out(origin=None, installer="pip"):
        record = tmp_path / "epiminer-1.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(
            "Name: epiminer\nVersion: 1\nRequires-Dist: numpy\n"
            "Requires-Dist: pyarrow>=16; extra == 'parquet'\n"
        )
        (record / "INSTALLER").write_text(f"{installer}\n")
        if origin:
            (record / "direct_url.json").write_text(json.dumps(origin))
        monkeypatch.syspath_prepend(tmp_path)

    return lay_out


def test_a_missing_extra_names_its_packages_and_this_python(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(epiminer.EpiminerError) as raised:
        epiminer.import_extra("openpyxl", "xlsx")
    command = str(raised.value).partition("run: ")[2]
    assert command.startswith(PIP)
    assert [word.partition(">")[0] for word in shlex.split(command)[4:]] == [
        "defusedxml",
        "openpyxl",
    ]


def test_no_package_is_guessed_for_an_unknown_extra():
    with pytest.raises(epiminer.EpiminerError, match=r"not installed; install it for "):
        epiminer.import_extra("no_such_module", "unknown")


def test_an_environment_without_pip_is_told_to_use_uv(installed, monkeypatch):
    installed(installer="uv")
    monkeypatch.setitem(sys.modules, "pip", None)
    assert shlex.split(installation.extra_advice("parquet")) == [
        *["run:", "uv", "pip", "install", "--python"],
        sys.executable,
        "pyarrow>=16",
    ]


@pytest.mark.parametrize(
    ("origin", "ending"),
    [
        ({"url": "file:///my%20code", "dir_info": {}}, "'/my code'"),
        ({"url": "file:///code", "dir_info": {"editable": True}}, "--editable /code"),
        ({"url": "file:///repo", "vcs_info": {"vcs": "git"}}, "--force-reinstall git+file:///repo"),
        ({"url": "file:///epiminer-1-py3-none-any.whl", "archive_info": {}}, "ITS_PATH"),
        (None, "ITS_PATH"),
    ],
)
def test_an_upgrade_comes_from_where_the_installation_came(installed, origin, ending):
    installed(origin)
    assert installation.upgrade_advice().endswith(f"run: {PIP} {ending}")
