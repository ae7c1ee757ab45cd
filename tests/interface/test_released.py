"""What was written against a release keeps working. Each release's facts lie beside this file."""

import importlib
import inspect
import json
import re
from pathlib import Path

import pytest

import epiminer
from epiminer.cli.program import program
from tests.conftest import ROOT
from tests.interface.surface import breaks, surface

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}
FIRST = RELEASES["c8ef009"]


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_was_released_is_gone_or_changed(release):
    assert breaks(RELEASES[release], surface()) == []


def test_a_name_that_is_taken_away_is_noticed(monkeypatch):
    monkeypatch.setattr(epiminer, "__all__", [n for n in epiminer.__all__ if n != "rounded"])
    monkeypatch.delattr(epiminer.Episode, "induced")
    assert breaks(FIRST, surface()) == [
        "epiminer.Episode.induced is gone",
        "epiminer.rounded is gone",
    ]


def test_a_flag_that_is_taken_away_is_noticed(monkeypatch):
    command = program.commands["mine"]
    monkeypatch.setattr(command, "params", [p for p in command.params if p.name != "top"])
    assert breaks(FIRST, surface()) == ["epiminer mine --top is gone"]


@pytest.mark.parametrize(
    ("change", "is_break"),
    [
        (lambda top: [], True),
        (lambda top: [top.replace(default=10)], True),
        (lambda top: [top, top.replace(name="extra", default=top.empty)], True),
        (lambda top: [top, top.replace(name="extra")], False),
    ],
    ids=["removed", "another default", "a required one", "an optional one"],
)
def test_changes_to_arguments(monkeypatch, change, is_break):
    signature = inspect.signature(epiminer.run)
    changed = [
        new
        for old in signature.parameters.values()
        for new in (change(old) if old.name == "top" else [old])
    ]
    signature = signature.replace(parameters=changed)
    monkeypatch.setattr(epiminer.run, "__signature__", signature, raising=False)
    assert bool(breaks(FIRST, surface())) == is_break


@pytest.mark.parametrize(
    ("command", "defaults"),
    [
        ("run", {"min_size": 2, "top": 20, "tail": "exact"}),
        ("mine", {"min_size": 1, "top": None}),
        ("summarize", {"min_size": 2, "top": None, "alpha": 0.05, "tail": "exact"}),
    ],
)
def test_the_commands_keep_their_defaults(cli, command, defaults):
    settings = json.loads(cli(command, "-", "--to=json", input="a b\na b\n").stdout)["settings"]
    assert {key: settings[key] for key in defaults} == defaults
    assert settings.get("ranker") == (None if command == "mine" else ["combined", "independence"])


def test_every_import_in_the_manual_works():
    manual = "\n".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    imports = re.findall(r"^from (epiminer[\w.]*) import (.+)", manual, re.MULTILINE)
    assert ("epiminer.testing", "check_plugin") in imports
    for module, names in imports:
        assert all(hasattr(importlib.import_module(module), name) for name in names.split(", "))
