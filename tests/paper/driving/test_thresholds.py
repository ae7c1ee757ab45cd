import logging
import random
import re
from dataclasses import replace

import numpy as np
import pytest

import epiminer
from epiminer.paper.driving import thresholds

CROWDED = {"sequences": 200, "alphabet": 6, "min_length": 15, "max_length": 25}


@pytest.mark.parametrize(
    ("given", "support"), [("7%", 7), (0.07, 7), ("0.071", 8), (1, 1), (1.0, 100)]
)
def test_a_share_is_rounded_up_exactly(given, support):
    result = epiminer.mine(100 * ["ab"], min_support=given)
    assert result.settings["min_support"] == support


def test_auto_finds_all_three_in_plant():
    data = epiminer.generate("plant", seed=5)
    assert set(epiminer.run(data, top=3).episodes) == set(data.truth)


def test_auto_prints_options_that_repeat_the_result(caplog):
    data = epiminer.generate("noise", **CROWDED)
    with caplog.at_level(logging.INFO, "epiminer"):
        chosen = epiminer.mine(data, jobs=2)
    support, size = re.search(r"--min-support (\d+) --max-size (\d+) \(auto", caplog.text).groups()
    assert "the size limit cuts longer patterns short" in caplog.text
    assert list(epiminer.mine(data, min_support=support, max_size=size)) == list(chosen)
    assert epiminer.mine(data, jobs=1).settings == chosen.settings


def test_a_given_value_stands(small_plant):
    assert epiminer.mine(small_plant, min_support=50).settings["min_support"] == 50
    assert epiminer.mine(small_plant, max_size=2).settings["max_size"] == 2


@pytest.mark.parametrize(
    ("limit", "flag"),
    [({"max_episodes": 2000}, "--max-episodes"), ({"max_memory": "1MB"}, "--max-memory")],
)
def test_a_limit_gives_no_result_but_settings_that_fit(limit, flag):
    data = epiminer.generate("noise", **CROWDED)
    with pytest.raises(epiminer.LimitError, match=f"no result; raise {flag}") as refusal:
        epiminer.run(data, min_support=20, max_size=None, top="all", **limit)
    suggestions = re.findall(r"--min-support (\d+) --max-size (\w+)", str(refusal.value))[1:]
    assert suggestions
    for support, size in suggestions:
        assert epiminer.run(data, min_support=support, max_size=size, top="all", **limit)


def test_two_equal_sequences_of_2000_events_are_refused():
    twins = 2 * [[f"e{number}" for number in range(2000)]]
    with pytest.raises(epiminer.LimitError, match=r"over 64 events.*--split-every"):
        epiminer.run(twins, min_support=2, max_size=None)


def test_one_event_that_repeats_endlessly_gets_an_answer():
    [row] = epiminer.run(100 * [10_000 * "a"])
    assert (set(row.episode.labels), row.support, row.significant) == ({"a"}, 100, False)


def test_a_share_that_is_one_sequence_is_pointed_out(caplog):
    epiminer.mine(50 * ["ab"], min_support="4%")
    assert not caplog.text
    epiminer.mine(50 * ["ab"], min_support="1%")
    assert "--min-support 1% is just 1 sequence here" in caplog.text


def test_shares_and_auto_go_by_weight():
    data = epiminer.generate("noise", **CROWDED)
    weighted = replace(epiminer.read(data), weights=np.arange(len(data)) % 3 + 1)
    repeated = epiminer.read(data).subset(np.repeat(range(len(data)), weighted.weights))
    for options in {"min_support": "60%", "max_size": 3}, {"max_episodes": 500}:
        ours, theirs = (epiminer.mine(each, **options) for each in (weighted, repeated))
        assert (ours.settings, list(ours)) == (theirs.settings, list(theirs))


@pytest.fixture
def small_budget(monkeypatch):
    """A budget of 1,000 episodes makes 10,000 labels what a million are to the real one."""
    monkeypatch.setattr(thresholds, "_EPISODES", 1000)


def rare_labels(times):
    events = np.random.default_rng(0).permutation(np.tile(np.arange(10_000), times))
    return [list(map(str, row)) for row in events.reshape(-1, 10)]


def test_many_labels_that_are_seen_once_give_nothing(small_budget, caplog):
    assert not epiminer.run(rare_labels(1))
    assert "no label is in two sequences" in caplog.text


def test_a_pattern_is_found_among_many_labels_that_are_as_rare(small_budget):
    sequences = rare_labels(3)
    for sequence in sequences[:3]:
        sequence[2:2] = "a", "b", "c"
    assert str(epiminer.run(sequences)[0].episode) == "a -> b -> c"


def test_short_sequences_are_not_blamed_for_too_many_labels(small_budget):
    with pytest.raises(epiminer.LimitError, match=r"labels are equally common.*--max-episodes"):
        epiminer.run(rare_labels(3), max_episodes=5000)


def test_auto_reaches_a_close_triple_in_long_sequences():
    rng = random.Random(0)
    sequences = [rng.choices("abcdefghijklmnopqrstuvwxy", k=300) for _ in range(600)]
    for sequence in sequences[::3]:
        sequence[100:103] = "abc"
    assert str(epiminer.run(sequences, window=5)[0].episode) == "a -> b -> c"
