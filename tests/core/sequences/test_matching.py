import random
from datetime import timedelta

import numpy as np
import pytest

import epiminer
from epiminer import Episode
from tests.core.sequences.timed import timed_database
from tests.oracle.graphs import random_graph
from tests.oracle.limits import COMBINATIONS, Rules, random_rules, random_times


@pytest.mark.parametrize("kinds", [(False, False, False), *COMBINATIONS])
def test_matches_keep_to_the_limits(kinds):
    rng, total = random.Random(str(kinds)), 0
    for _ in range(150):
        lists = [rng.choices("abcx", k=rng.randint(1, 12)) for _ in range(rng.randint(1, 8))]
        times, rules = random_times(rng, lists), random_rules(rng, *kinds)
        episode = Episode(*random_graph(rng, "aabbccz", 4))
        database = timed_database(lists, times, rules)
        ways = [
            rules.occurrences(episode.labels, episode.edges, *each)
            for each in zip(lists, times, strict=True)
        ]
        earliest, shortest = database.matches(episode), database.matches(episode, shortest=True)
        for found in earliest, shortest:
            assert found.sequences.tolist() == [number for number, its in enumerate(ways) if its]
        for number, first, brief in zip(*earliest, shortest.positions, strict=True):
            clock = times[number]
            lengths = {
                way: (clock[max(way)] - clock[min(way)], max(way) - min(way), min(way))
                for way in ways[number]
            }
            assert tuple(first) == tuple(np.min(ways[number], axis=0))
            assert lengths[tuple(brief)] == min(lengths.values())
            total += 1
    assert total > 100


@pytest.mark.parametrize(
    ("times", "within", "fits"),
    [
        ([0.1, 0.4], 0.3, True),
        ([0.1, 0.4001], 0.3, False),
        (np.array([2**60, 2**60 + 3]), 2.0, False),
        (np.array(["2020-01-01", "2020-01-02"], "M8[D]"), timedelta(hours=23), False),
        (np.array(["2020-01", "2020-02"], "M8[M]"), timedelta(days=31), True),
        (np.array([0, 1001], "M8[ns]"), timedelta(microseconds=1), False),
        (np.array([0, 1000], "M8[ns]"), timedelta(microseconds=1), True),
        (np.array([0, 10**18], "M8[ns]"), timedelta(days=365_000), True),
    ],
)
def test_a_duration_is_held_against_any_kind_of_time(times, within, fits):
    database = timed_database(["ab"], [times], Rules(within))
    assert len(database.matches("a -> b").sequences) == fits


def test_antibiotics_within_an_hour_of_triage(shared):
    path, episode = shared / "data" / "logs" / "sepsis.csv", "ER Sepsis Triage -> IV Antibiotics"
    assert len(epiminer.read(path, within="1h").matches(episode).sequences) == 342
    database = epiminer.read(path)
    found = database.matches(episode, shortest=True)
    times = database.times[database.offsets[found.sequences, None] + found.positions]
    assert np.median(np.ptp(times, axis=1) / np.timedelta64(1, "s")) == 5523
