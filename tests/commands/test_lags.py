import random

import numpy as np
import pytest

import epiminer
from epiminer import Episode
from epiminer.core.results.lags import delays, lags_of
from tests.conftest import SAMPLES
from tests.core.sequences.timed import timed_database
from tests.oracle.limits import Rules, random_times


@pytest.mark.parametrize("seed", range(30))
def test_lags_are_quantiles_of_each_sequences_first_occurrence(seed):
    rng = random.Random(seed)
    sequences = [list("ab"), *(rng.choices("abc", k=rng.randint(1, 9)) for _ in range(15))]
    times, weights = [[0, 1], *random_times(rng, sequences[1:])], rng.choices([1, 2, 5], k=16)
    rules = rng.choice([Rules(), Rules(within=2.0), Rules(strict_ties=True)])
    waits = []
    for sequence, clock, weight in zip(sequences, times, weights, strict=True):
        found = sorted(map(tuple, rules.occurrences("ab", [(0, 1)], sequence, clock)))
        waits += weight * [clock[second] - clock[first] for first, second in found[:1]]
    (lag,), span = delays(Episode.serial("ab"), timed_database(sequences, times, rules, weights))
    assert lag.edge == (0, 1)
    assert [lag.median, lag.p90] == list(span) == pytest.approx(np.quantile(waits, [0.5, 0.9]))


def test_a_stream_gives_a_delay_from_every_start_or_from_given_ones():
    stream = timed_database([list("aabbab")], [[0, 1, 3, 50, 60, 67]], Rules())
    assert delays(Episode.serial("ab"), stream)[1].median == 3
    assert delays(Episode.serial("ab"), stream, np.array([1, 4]))[1].median == 4.5


@pytest.mark.parametrize("unit", ["ns", "ms", "m"])
def test_each_edge_has_its_own_lag_in_seconds(unit):
    times = np.array(["2024-01-01T00:00", "2024-01-01T00:02", "2024-01-01T01:02"], f"M8[{unit}]")
    lags = lags_of(Episode.parse("b -> c -> a"), times, np.array([[2, 0, 1]]))
    assert {lag.edge: lag.median for lag in lags} == {(1, 2): 120, (2, 0): 3600}


def test_without_times_or_occurrences_there_are_none():
    assert "lags" not in epiminer.explain([["a", "b"]], "a -> b").to_dict()
    timed = timed_database([["a", "b"]], [[0, 1]], Rules())
    assert epiminer.explain(timed, "b -> a").to_dict()["lags"] == []


def test_an_explanation_shows_lags_and_times(tmp_path):
    (log := tmp_path / "log.csv").write_text(
        "case,activity,time\n"
        "1,a,2024-01-01 08:00:00\n1,b,2024-01-01 09:32:00\n"
        "2,a,2024-01-02 08:00:00\n2,b,2024-01-03 08:00:00\n"
    )
    why = epiminer.explain(log, "a -> b", within="2h")
    assert "a -> b 1 h 32 min 1 h 32 min" in " ".join(why.to_text().split())
    assert "from 2024-01-01 08:00:00 to 2024-01-01 09:32:00" in why.to_text()
    assert "within 2 h" in why.to_text()
    told = why.to_dict()
    assert (told["within"], told["lags"]) == (7200, [{"edge": [0, 1], "median": 5520, "p90": 5520}])
    assert told["sequences"][0]["times"] == ["2024-01-01 08:00:00", "2024-01-01 09:32:00"]


def test_an_episode_that_the_window_cannot_hold_is_refused():
    with pytest.raises(epiminer.UsageError, match="give --window 3 or more"):
        epiminer.explain(SAMPLES / "plant.txt", "a -> b -> c", window=2)


def test_the_wait_for_antibiotics_in_sepsis(shared):
    path, episode = shared / "data" / "logs" / "sepsis.csv", "ER Sepsis Triage -> IV Antibiotics"
    assert epiminer.explain(path, episode).row.lags[0].median == 5523
    assert epiminer.explain(path, episode, within="1h").row.support == 342
