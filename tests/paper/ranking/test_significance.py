import itertools
import math
import random

import numpy as np
import pytest

import epiminer
from epiminer import Episode
from epiminer.core.episodes.table import EpisodeTable
from epiminer.paper.ranking.significance import holm, layered_penalties
from tests.oracle.graphs import every_order, is_strict

LIMITS = {"min_support": 8, "max_size": None, "top": "all"}


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_all_episodes_of_a_size_together_stay_within_its_share_of_the_error_rate(size):
    episodes = {
        Episode(labels, order)
        for labels in itertools.product("abc", repeat=size)
        for order in every_order(size)
        if is_strict(labels, order)
    }
    table = EpisodeTable.of(list(episodes), {"a": 0, "b": 1, "c": 2})
    spent = np.exp(-layered_penalties(table, 3)).sum() * size * (size + 1)
    assert 0.499 < spent <= 1


def test_holm_equals_its_definition():
    rng = random.Random(0)
    for _ in range(50):
        raw = [rng.choice([0.01, rng.random() ** 4]) for _ in range(rng.randint(1, 9))]
        wanted = [min(1, max(q * sum(r >= q for r in raw) for q in raw if q <= p)) for p in raw]
        assert np.exp(holm(-np.log(raw))) == pytest.approx(wanted)


@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-9])
def test_alpha_keeps_exactly_the_rows_that_reach_it(small_plant, alpha):
    rows = [(row.episode, row.log_adjusted_p) for row in epiminer.run(small_plant, **LIMITS)]
    kept = epiminer.run(small_plant, alpha=alpha, **LIMITS)
    assert kept.episodes == [episode for episode, log_p in rows if log_p <= math.log(alpha)]
    assert 0 < len(kept) < 100


def test_the_correction_does_not_depend_on_the_candidates(small_plant):
    [alone] = epiminer.rank(small_plant, ["a -> d"])
    assert alone.log_adjusted_p == pytest.approx(math.log(2 * 2 * 3 * 60**2) - alone.score)


def test_the_paper_tail_does_not_decide_significance(small_plant):
    exact, paper = (epiminer.rank(small_plant, ["a -> d"], tail=t)[0] for t in ("exact", "paper"))
    assert exact.score != paper.score
    assert exact.log_adjusted_p == paper.log_adjusted_p


@pytest.mark.parametrize("skew", [0, 1])
def test_noise_is_no_finding(skew):
    data = epiminer.generate(
        "noise", sequences=500, alphabet=60, min_length=1, max_length=15, skew=skew
    )
    result = epiminer.run(data, min_support=10, max_size=3)
    assert [row.significant for row in result] == 20 * [False]
    assert "*" not in result.to_text()
    assert len(epiminer.summarize(data, min_support=10, max_size=3)) == 0


def test_holdout_confirms_on_sequences_that_the_search_never_saw(small_plant):
    result = epiminer.run(small_plant, holdout=0.4, **LIMITS)
    assert len(result.database) == 360
    assert Episode.parse("e -> f -> e") in result.episodes
    for row in result:
        assert row.significant
        assert row.support == sum(map(row.episode.covered_by, result.database))
        assert any(not label.startswith("x") for label in row.episode.labels)


def test_holdout_follows_its_seed(small_plant):
    first, again, other = (
        list(epiminer.run(small_plant, holdout=0.5, seed=seed, **LIMITS)) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_holdout_also_serves_rank_and_summarize(small_plant):
    assert epiminer.rank(small_plant, ["a -> d", "x1 -> x2"], holdout=0.5).episodes == [
        Episode.parse("a -> d")
    ]
    summary = epiminer.summarize(small_plant, holdout=0.5, **LIMITS)
    assert set(summary.episodes) == set(small_plant.truth)


def test_holdout_needs_two_parts():
    with pytest.raises(epiminer.UsageError, match="leaves one part empty"):
        epiminer.run(["ab", "ab"], holdout=0.1)
