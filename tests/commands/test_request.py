"""A command with a stage of its own."""

import pytest

import epiminer
from epiminer.cli.flags import PluggedCommand
from epiminer.commands.request import Command, Request
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Running, Selecting, Stage
from epiminer.core.plugin_system.registry import Registry


class Growing(Stage):
    name = "growing"

    top = epiminer.Option(20, "The rows to grow.")
    alpha = epiminer.Option(0.05)
    containing = epiminer.Option((), multiple=True)
    ranker = epiminer.Option((), multiple=True)


GROW = Command("grow", (Growing, Reading, Running), {"ties": "keep"})


def request(**options):
    return Request(GROW, Registry(), options)


def test_settings_hold_the_commands_own_options_and_no_others():
    assert request(jobs=1).settings() == {
        "command": "grow",
        "alpha": 0.05,
        "top": 20,
        "ties": "keep",
    }
    settings = request(top="3", containing="a", ranker="independence").settings(alpha=0.1)
    assert (settings["top"], settings["alpha"], settings["containing"]) == (3, 0.1, ["a"])
    assert settings["ranker"] == ["independence"]


def test_a_commands_default_is_not_taken_for_the_users_word():
    assert request().reading.ties == "keep"
    assert not request().options.was_given("ties")
    assert request(ties="keep").options.was_given("ties")
    assert request(**{"reading.ties": "keep"}).options.was_given("ties", Reading())


def test_an_option_of_a_stage_that_the_command_lacks_is_refused():
    with pytest.raises(epiminer.UsageError, match="nothing in this run takes option 'min_size'"):
        request(min_size=2).read(["ab", "ab"])


def test_two_stages_share_a_flag():
    command = PluggedCommand("grow", print, stages=(Growing, Selecting))
    assert [flag.help for flag in command.params if flag.name == "top"] == ["The rows to grow."]


@pytest.mark.parametrize(
    ("option", "words"), [("width", "belongs to writer 'table'"), ("widht", "nothing in this run")]
)
def test_an_option_that_no_reader_takes_is_refused_before_the_data_is_read(option, words, tmp_path):
    with pytest.raises(epiminer.UsageError, match=words):
        request(**{option: 100}).read(tmp_path / "absent.csv")
