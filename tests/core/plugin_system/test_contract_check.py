import itertools

import pytest

import epiminer
import epiminer_rankers
import epiminer_writers
from epiminer.testing import check_plugin
from tests.conftest import ROOT

COUNTER = itertools.count()


def component(base, **members):
    return type("Mine", (base,), {"name": "mine", "__doc__": "Mine.", **members})


@pytest.mark.parametrize("plugin", [epiminer_rankers, epiminer_writers])
def test_the_built_in_plugins_pass(plugin):
    assert check_plugin(plugin) is None


@pytest.mark.parametrize(
    ("base", "members", "words"),
    [
        (epiminer.Ranker, {"score": lambda *_: 1, "__doc__": None}, "needs a docstring"),
        (epiminer.Ranker, {"score": lambda *_: next(COUNTER)}, "two scores"),
        (epiminer.Ranker, {"score_all": lambda _, es, c: [len(es)] * len(es)}, "two scores"),
        (epiminer.Ranker, {"score": lambda _, e, c: 1 / c.support(e)}, "ZeroDivisionError"),
        (epiminer.Writer, {"write": lambda *_: None}, "wrote nothing"),
        (epiminer.Writer, {"write": lambda _, r, out: out.write(str(r[0]))}, "with no rows"),
        (
            epiminer.Writer,
            {"write": lambda _, r, out: print(*r.database.labels, file=out)},
            "escape",
        ),
        (epiminer.Reader, {"detect": lambda *_: 1}, "for other formats"),
        (epiminer.Reader, {"read": lambda *_: []}, "cannot read its sample"),
        (epiminer.Reader, {"read": lambda *_: [[next(COUNTER)]]}, "in two ways"),
    ],
)
def test_each_breach_is_caught(base, members, words):
    with pytest.raises(epiminer.PluginError, match=words):
        check_plugin(component(base, **members), samples=[__file__])


def test_the_check_keeps_its_own_warnings_to_itself(caplog):
    check_plugin(ROOT / "tests" / "core" / "plugin_system" / "restated.py")
    assert caplog.messages == []
    epiminer.rank(["ab", "ab"], ["absent"])
    assert "no label 'absent'" in caplog.text


def test_files_in_the_working_folder_do_not_sway_the_check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a").touch()
    seen = set()

    class Watching(epiminer.Ranker):
        """Notes the data that it meets."""

        name = "watching"

        def score(self, episode, context):
            seen.update(context.database)
            return 0

    check_plugin(Watching)
    assert ("a", "a", "a") in seen


@pytest.mark.parametrize("command", ["discover", "contrast"])
def test_a_writer_is_tried_on_the_commands_that_it_names_and_no_others(command):
    tried = []

    class Narrow(epiminer.Writer):
        """It notes what it is given."""

        name, commands = "narrow", (command,)

        def write(self, result, out):
            tried.append((result.settings["command"], bool(result)))
            print(len(result), file=out)

    check_plugin(Narrow)
    assert set(tried) == {(command, True), (command, False)}
