"""--ranker markov."""

import math
import random

import numpy as np
import pytest

import epiminer
from epiminer import Episode
from epiminer.testing import check_plugin
from epiminer_rankers import Markov
from tests.benchmarks.markov import PLANTED, chain_data
from tests.core.sequences.timed import timed_database
from tests.oracle.graphs import random_graph
from tests.oracle.limits import Rules
from tests.oracle.markov import chance_of_at_least, cover_chances


def test_equals_listing_every_sequence():
    rng, surprising = random.Random(0), 0
    for _ in range(20):
        lists = [rng.choices("abcde", [4, 3, 2, 1, 1], k=rng.randint(1, 5)) for _ in range(12)]
        lists[0][-1] = "z"  # nothing ever follows it
        weights = rng.choices([1, 1, 3], k=len(lists))
        copies = [each for each, weight in zip(lists, weights, strict=True) for _ in range(weight)]
        database = timed_database(lists, [range(len(each)) for each in lists], Rules(), weights)
        episodes = list({Episode(*random_graph(rng, "aaabbcz?", 4)) for _ in range(10)})
        for row in epiminer.rank(database, episodes, ranker="markov"):
            chances = cover_chances(row.episode.labels, row.episode.edges, copies)
            assert row.expected["markov"] == pytest.approx(sum(chances), rel=1e-9, abs=1e-200)
            score = -math.log(chance_of_at_least(row.support, chances))
            assert row.score == pytest.approx(score, rel=1e-6, abs=1e-9)
            surprising += score > 1
    assert surprising > 10


def test_what_a_chain_explains_scores_low_and_a_pattern_with_gaps_leads():
    options = {"min_support": 150, "max_size": 3, "top": 1}
    noise = chain_data("pairs", 0, 3000)
    [markov], [independence] = (
        epiminer.run(noise, ranker=name, **options) for name in ("markov", "independence")
    )
    assert independence.score > 10 * markov.score
    planted = chain_data("pairs", 0, 3000, 0.1)
    assert epiminer.run(planted, ranker="markov", **options)[0].episode == PLANTED


def test_long_sequences_and_long_episodes_keep_their_digits():
    rng = random.Random(0)
    long = [[*rng.choices("ab", k=length), "c", "a"] for length in (10, 500, 3000)]
    rows = {str(row.episode): row for row in epiminer.rank(long, ["a, b", "c"], ranker="markov")}
    assert rows["a, b"].expected["markov"] == pytest.approx(3, abs=0.01)
    missed = [(1 - 3 / 3510) ** (len(each) - 1) for each in long]
    assert rows["c"].expected["markov"] == pytest.approx(3 - sum(missed), rel=1e-9)
    line = [f"e{number}" for number in range(64)]
    lists = [line, *([label, "x"] for label in line)]
    rare = timed_database(lists, [range(len(each)) for each in lists], Rules(), [1] + 64 * [10**6])
    [row] = epiminer.rank(rare, [Episode.serial(line)], ranker="markov")
    assert row.score == pytest.approx(63 * math.log(10**6 + 1) + math.log(64), rel=1e-6)


@pytest.mark.parametrize("rules", [Rules(window=2), Rules(within=1.0), Rules(strict_ties=True)])
def test_limits_are_refused(rules):
    database = timed_database(["ab", "ab"], [[0, 1], [0, 0]], rules)
    with pytest.raises(epiminer.UsageError, match="markov cannot model"):
        epiminer.run(database, min_support=1, ranker="markov")


def test_it_keeps_the_plugin_contract_and_takes_part_in_experiments():
    check_plugin(Markov)
    findings = epiminer.experiment("plant", sequences=1000, ranker=["markov", "combined"])
    assert [each["ranker"] for each in findings.tables["accuracy"]] == ["markov", "combined"]


@pytest.mark.parametrize(
    ("starts", "steps", "problem"),
    [
        ([[0.5, 0.5]], np.eye(2), "a square of steps"),
        ([[0.5, 0.6]], [np.eye(2)], "add up to 1"),
        ([[0.5, 0.5, 0]], [np.eye(3)], "a letter for each label"),
    ],
)
def test_a_faulty_chain_is_refused(starts, steps, problem):
    class Faulty(epiminer.Ranker):
        name = "faulty"

        def score(self, episode, context):
            return context.chain_scores([episode], starts, steps)[0]

    with pytest.raises(epiminer.PluginError, match=problem):
        epiminer.rank(["ab"], ["a"], ranker=Faulty)


def test_a_plugin_that_had_the_name_first_keeps_it():
    class Earlier(epiminer.Ranker):
        name = "markov"

        def score(self, episode, context):
            return -7

    assert epiminer.rank(["ab"], ["a"], ranker="markov", plugin=Earlier)[0].score == -7
