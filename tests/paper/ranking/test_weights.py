"""A weighted sequence counts as its copies would."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import epiminer
from tests.core.sequences.timed import timed_database
from tests.oracle.limits import Rules, random_times
from tests.paper.models.test_windows import Recorder, planted

MINING = {"min_support": 30, "max_size": 4}
RULES = [Rules(), Rules(window=5), Rules(within=4.0, strict_ties=True)]


def weighted_and_repeated(rules, seed=0):
    rng = random.Random(seed)
    sequences = planted(seed, "abc", 150, "abcdefghij", 7, 2) + planted(seed, "ab", 60, "fgh", 4, 1)
    sequences += sequences[:20]
    times, weights = random_times(rng, sequences), rng.choices([1, 1, 2, 3, 7], k=len(sequences))
    copies = np.repeat(np.arange(len(sequences)), weights).tolist()
    repeated = timed_database([sequences[n] for n in copies], [times[n] for n in copies], rules)
    return timed_database(sequences, times, rules, weights), repeated


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize(
    ("command", "options"),
    [
        (epiminer.run, {"top": None}),
        (epiminer.run, {"tail": "paper"}),
        (epiminer.run, {"alpha": 0.01, "min_support": "8%"}),
        (epiminer.run, {"holdout": 0.4}),
        (epiminer.run, {"ranker": Recorder}),
        (epiminer.summarize, {}),
        (epiminer.summarize, {"holdout": 0.5}),
    ],
)
def test_the_rows_are_those_of_the_repeated_sequences(rules, command, options):
    one, other = (command(data, **MINING | options) for data in weighted_and_repeated(rules))
    assert one
    assert one.to_text("jsonl") == other.to_text("jsonl")


@pytest.mark.parametrize("rules", RULES)
def test_so_is_an_explanation(rules):
    weighted, repeated = weighted_and_repeated(rules)
    one, other = (epiminer.explain(data, "a -> (b, c)", **MINING) for data in (weighted, repeated))
    assert one.row.lags
    assert (one.row, one.models) == (other.row, other.models)
    assert sum(entry["weight"] for entry in one.to_dict()["sequences"]) == one.row.support


def test_a_ranker_can_weigh_some_of_the_sequences():
    class Half(epiminer.Ranker):
        name = "half"

        def score(self, episode, context):
            assert context.support(epiminer.Episode.parse("b -> a")) == 7
            with pytest.raises(ValueError, match="one whole weight"):
                context.tail([0.5], 1, weights=[0.5])
            return context.tail([0.5], 9, weights=context.database.weights[:1])

    data = replace(epiminer.read([["a", "b"], ["b", "a"]]), weights=np.array([10, 7]))
    score = epiminer.rank(data, ["a -> b"], ranker=Half)[0].score
    assert score == pytest.approx(-math.log(11 / 1024))


@pytest.mark.parametrize("excess", [-20_000, 0, 30_000, 300_000])
def test_the_tail_of_billions_of_trials(excess):
    weights = np.array([10**9 + excess, 10**9 - excess, 10**9, 10**9])
    data = replace(epiminer.read(list(map(list, ["ab", "ba", "aa", "bb"]))), weights=weights)
    wanted = -stats.binom.logsf(10**9 + excess - 1, 4 * 10**9, 0.25)
    assert epiminer.rank(data, ["a -> b"])[0].score == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("rules", RULES)
def test_weights_of_billions_are_split_and_summarised_as_they_stand(rules):
    weighted = weighted_and_repeated(rules)[0]
    huge = replace(weighted, weights=weighted.weights * 10**9)
    summary = epiminer.summarize(huge, holdout=0.25, min_support="20%", max_size=3)
    assert summary.database.weights == pytest.approx(huge.weights / 4, rel=1e-3)
    assert summary[0].score > 1e9
    assert all(0 < row.score < math.inf for row in summary)


def test_more_events_than_a_word_can_count_are_refused():
    data = replace(epiminer.read([5000 * ["a", "b"]]), weights=np.array([10**15]))
    with pytest.raises(epiminer.LimitError, match="divide the weights"):
        epiminer.rank(data, ["a -> b"])
