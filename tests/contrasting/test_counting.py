"""The fast paths against the oracles."""

import random

import numpy as np
import pytest

import epiminer
from epiminer.contrasting import covers
from epiminer.contrasting.chances import bands_of, cells_of
from epiminer.contrasting.evidence import Fit, rough_scores
from epiminer.core.episodes.table import EpisodeTable
from epiminer.paper.dataset import Dataset, site_for
from epiminer.runtime.execution.workers import threads
from tests.core.sequences.timed import timed_database
from tests.oracle.contrast import logistic_chances, shuffling_score
from tests.oracle.graphs import random_graph
from tests.oracle.limits import COMBINATIONS, random_rules, random_times


@pytest.mark.parametrize("limits", [(False, False, False), *COMBINATIONS])
@pytest.mark.parametrize("memory", [0, 1 << 20], ids=["found again", "held"])
def test_covers_are_those_of_brute_force(limits, memory, monkeypatch):
    monkeypatch.setattr(covers, "_HOLDERS_A_PORTION", 300)
    for seed in range(4):
        rng = random.Random(seed)
        sequences = [rng.choices("abcde", [9, 9, 5, 2, 1], k=rng.randint(1, 8)) for _ in range(50)]
        times, rules = random_times(rng, sequences), random_rules(rng, *limits)
        dataset = Dataset(timed_database(sequences, times, rules), tuple("abcdef"))
        graphs = sorted((random_graph(rng, "aabbcdef", 4) for _ in range(40)), key=lambda g: g[0])
        table = EpisodeTable.of([epiminer.Episode(*graph) for graph in graphs], dataset.codes)
        merged_into = dataset.index.merged_into
        with threads(2) as pool, site_for(pool, dataset) as site:
            sums = covers.CandidateCovers(site, table, memory).sums(np.eye(merged_into.max() + 1))
        assert sums[:, merged_into].tolist() == [
            [bool(rules.occurrences(*graph, *each)) for each in zip(sequences, times, strict=True)]
            for graph in graphs
        ]


def test_a_common_length_has_a_band_of_its_own():
    lengths, counts = np.arange(1, 9), np.array([3, 500, 8, 8, 8, 8, 20, 1])
    assert bands_of(lengths, counts).tolist() == [0, 1, 2, 2, 2, 3, 4, 5]


def drawn(seed, effect):
    rng = np.random.default_rng(seed)
    lengths = rng.integers(3, 9, rng.integers(200, 900))
    cover = rng.random(len(lengths)) < rng.uniform(0.01, 0.12) * lengths
    odds = rng.uniform(-2, 1) + 0.3 * (lengths - 5) + effect * cover
    return lengths, rng.random(len(lengths)) < 1 / (1 + np.exp(-odds)), cover


def fit_of(lengths, in_group, kept=()):
    ones = np.ones(len(lengths), np.int64)
    return Fit.of(cells_of(lengths, lengths - 3, kept), ones * in_group, ones)


@pytest.mark.parametrize("seed", range(5))
def test_the_chances_are_those_of_a_plain_regression(seed):
    lengths, in_group, cover = drawn(seed, 1.0)
    fit = fit_of(lengths, in_group, [cover])
    columns = [*(lengths == length for length in range(3, 9)), cover, cover * np.log(lengths)]
    expected = logistic_chances(columns, in_group)
    assert fit.chances[fit.cells.numbers] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("seed", range(30))
def test_a_score_is_near_the_exact_test(seed):
    lengths, in_group, cover = drawn(seed, 2.0)
    fit, exact = fit_of(lengths, in_group), shuffling_score(lengths, in_group, cover)
    assert 0.8 * exact - 1 < fit.score(cover) < exact + 0.3
    moments = fit.moments()
    [rough] = rough_scores(moments[cover].sum(axis=0)[None], moments.sum(axis=0), 0)
    assert rough == pytest.approx(fit.score(cover), rel=0.1, abs=3)
