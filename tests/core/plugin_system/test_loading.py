import logging
import sys
import textwrap

import pytest

import epiminer
from epiminer.core.plugin_system.registry import Registry

DATA = ["abc", "abc", "ab", "ca"]
SIZE = """
    import epiminer

    class Size(epiminer.Ranker):
        '''The number of events.'''
        name = "size"
        factor = epiminer.Option(1.0, "What to multiply by.")

        def score(self, episode, context):
            return self.factor * len(episode)

    @epiminer.hookimpl
    def epiminer_rankers():
        return [Size]
"""
FAULTS = {
    "import": (SIZE + "\n    import nowhere", r"ModuleNotFoundError.*nowhere.*line 16"),
    "syntax": (SIZE + "\n    def", "SyntaxError"),
    "exit": (SIZE + "\n    raise SystemExit(3)", "SystemExit"),
    "misspelt hook": (SIZE.replace("epiminer_rankers", "epiminer_ranker"), "which is no hook"),
    "unmarked hook": (SIZE.replace("@epiminer.hookimpl", ""), "put @epiminer.hookimpl on"),
    "hook arguments": (SIZE.replace("rankers()", "rankers(run)"), "run"),
    "taken name": (SIZE.replace('"size"', '"combined"'), "has taken that name"),
    "no name": (SIZE.replace('name = "size"', ""), "needs a name"),
    "wrong kind": (
        SIZE.replace("epiminer_rankers", "epiminer_writers"),
        "subclass of epiminer.Writer",
    ),
}


@pytest.fixture
def loose(tmp_path):
    def write(source, name="mine.py"):
        (tmp_path / name).write_text(textwrap.dedent(source))
        return tmp_path / name

    return write


@pytest.fixture
def install(tmp_path, loose, monkeypatch):
    """Lay a distribution out as pip would."""
    names = []

    def lay_out(source, name):
        loose(source, f"{name}.py")
        (tmp_path / f"{name}-1.dist-info").mkdir()
        loose(f"Name: {name}\nVersion: 1\n", f"{name}-1.dist-info/METADATA")
        loose(f"[epiminer]\n{name} = {name}\n", f"{name}-1.dist-info/entry_points.txt")
        monkeypatch.syspath_prepend(tmp_path)
        names.append(name)

    yield lay_out
    for name in names:
        sys.modules.pop(name, None)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_file_is_named(loose, fault):
    source, words = FAULTS[fault]
    with pytest.raises(epiminer.PluginError, match=rf"(?s)plugin .*mine\.py.*{words}"):
        epiminer.run(DATA, plugin=loose(source))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_installed_plugin_is_a_warning_until_it_is_needed(install, caplog, fault):
    install(FAULTS[fault][0], "shaky")
    with caplog.at_level(logging.WARNING):
        assert epiminer.run(DATA, min_support=2).rankers == ("combined", "independence")
    assert "plugin shaky" in caplog.text
    with pytest.raises(epiminer.PluginError, match="broken plugin: plugin shaky"):
        epiminer.run(DATA, ranker="size")


def test_a_name_that_two_packages_want_is_refused(install):
    install(SIZE, "one")
    install(SIZE, "two")
    with pytest.raises(epiminer.PluginError, match=r"plugin two .* but one .* has taken"):
        epiminer.run(DATA, ranker="size")


def test_an_installed_plugin_may_be_passed_as_well(install):
    install(SIZE, "sound")
    assert (
        epiminer.run(DATA, min_support=2, ranker="size", plugin=__import__("sound"))[0].score == 3
    )


def test_nothing_leaks_into_the_next_run(loose):
    path, options = loose(SIZE), {"min_support": 2, "ranker": "size"}
    assert epiminer.run(DATA, plugin=path, factor=2, **options)[0].score == 6
    assert epiminer.run(DATA, plugin=path, **options)[0].score == 3
    with pytest.raises(epiminer.UsageError, match="no ranker is named 'size'"):
        epiminer.run(DATA, **options)
    assert not [name for name in sys.modules if "epiminer_plugin" in name]


@pytest.mark.parametrize("setting", [["--factor", "2.5"], ["--set", "size.factor=2.5"]])
def test_options_come_from_the_command_line(cli, loose, setting):
    arguments = "--plugin", loose(SIZE), "--ranker", "size", "--episode", "a -> b", "--to", "jsonl"
    assert '"size": 5.0' in cli("rank", "-", *arguments, *setting, input="a b\na b\n").stdout


def test_the_listing_has_kind_origin_description_and_options(cli, loose):
    loose(SIZE)
    listing = " ".join(cli("plugins", "--plugin", "mine.py").stdout.split())
    assert "ranker size, from mine.py The number of events. --factor What to" in listing
    assert "multiply by. Default: 1.0." in listing
    assert "ranker combined, built in (epiminer_rankers) How far" in listing


def test_the_first_hooks_of_a_plugin_that_fails_later_go_to_nobody(install):
    half_right = SIZE + "\n    @epiminer.hookimpl\n    def epiminer_writers(unknown): ...\n"
    install(half_right, "earlier")
    install(SIZE.replace('"size"', '"other"'), "later")
    registry = Registry()
    assert [part.name for part in registry.added(epiminer.Ranker)] == ["other"]
    assert [problem.split()[1] for problem in registry.broken] == ["earlier"]


@pytest.mark.parametrize("name", ["window", "weight", "within"])
def test_a_plugin_keeps_an_option_whose_name_reading_took_later(cli, loose, name):
    path = loose(SIZE.replace("factor", name))
    result = epiminer.rank(DATA, ["a -> c"], plugin=path, ranker="size", **{name: 1.5})
    assert (result[0].score, result[0].support) == (3, 2)
    arguments = "--plugin", path, "--ranker", "size", "--episode", "a -> b", "--to", "jsonl"
    assert '"size": 5.0' in cli("rank", "-", *arguments, f"--{name}=2.5", input="a b\na b\n").stdout


def test_a_writer_for_another_command_is_refused_before_any_reading(cli, loose):
    source = """
        import epiminer
        class Narrow(epiminer.Writer):
            name, commands = "narrow", ("summarize",)
        epiminer_writers = epiminer.hookimpl(lambda: [Narrow])
    """
    done = cli("run", "missing.txt", "--plugin", loose(source), "--to", "narrow")
    assert done.stderr.startswith("error: --to narrow is for summarize only")
