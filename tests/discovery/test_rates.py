"""Rates that vary, and the likelihood under them, beside plain loops."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chisquare, nbinom, poisson

from epiminer import Episode
from epiminer.discovery.kernels.fitting import Fit
from epiminer.discovery.layers.drift import Variation
from epiminer.discovery.layers.ground import Fitted, Guess
from tests.discovery import unsteady
from tests.discovery.grounds import board_of, planted
from tests.discovery.test_likelihood import CHANCES, SHAPES, allowed_by, boosts, moments, tally
from tests.oracle import covers as oracle

BY_POSITION = {code: Variation(0, 1, 0.0) for code in range(4)}


def rarities_by_quarter(sequences):
    quarters = [[int(4 * (at + 0.5) / len(s)) for at in range(len(s))] for s in sequences]
    pairs = [list(zip(s, own, strict=True)) for s, own in zip(sequences, quarters, strict=True)]
    joint = Counter(pair for own in pairs for pair in own)
    labels, parts = (Counter(pair[n] for pair in joint.elements()) for n in (0, 1))
    return [[labels[x] * parts[q] / joint.total() / joint[x, q] for x, q in own] for own in pairs]


def weighed(covers, rarities, first=0):
    return {
        cover: weight * np.prod([rarities[at] for group in cover for at in group[first:]])
        for cover, weight in covers.items()
    }


@pytest.mark.parametrize("limits", [{}, {"window": 4}], ids=["plain", "window"])
@pytest.mark.parametrize("text", SHAPES[::2])
def test_w_weighs_each_step_by_its_rarity(text, limits):
    episode = Episode.parse(text)
    sequences = planted(np.random.default_rng(0), oracle.orders(episode.labels, episode.edges)[0])
    expected = 0
    for sequence, own in zip(sequences, rarities_by_quarter(sequences), strict=True):
        keeps = allowed_by(episode, sequence, None, **limits)
        covers = oracle.covers(sequence, episode.labels, episode.edges, 0.3, 0.7, CHANCES, keeps)
        expected += moments(weighed(covers, own))
    ground = replace(board_of(sequences, **limits), drift=BY_POSITION).ground()
    assert tally(ground, episode, 0.3, 0.7)[:6] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("limits", [{}, {"window": 4}], ids=["plain", "window"])
def test_in_time_a_draw_weighs_all_steps_but_the_first(limits):
    episode, sequence, copies = Episode.parse("a -> b"), "abacbaab", 5000
    board, own = board_of([sequence] * copies, **limits), [2, 0.5, 1, 1, 3, 0.3, 1, 1.5]
    board.setting.axes[0] = board.setting.axes[0]._replace(name="day")
    ground = replace(board, drift={0: BY_POSITION[0]}).ground()
    ground.residual.rarities[:] = own * copies
    fit = Fit(0.0, 1.0, 0.7, 0.0, np.zeros(1), boosts(episode, 0.2))
    drawn = [[] for _ in range(copies)]
    for group in ground.draw(Fitted(episode, fit, 0.0, 0))[0]:
        drawn[group[0] // len(sequence)].append(tuple(group % len(sequence)))
    keeps = allowed_by(episode, sequence, None, **limits)
    covers = oracle.covers(sequence, episode.labels, episode.edges, 0.2, 0.7, CHANCES, keeps)
    listed, counts = weighed(covers, own, first=1), Counter(map(tuple, drawn))
    expected = np.array(list(listed.values())) / sum(listed.values()) * copies
    assert chisquare([counts[cover] for cover in listed], expected).pvalue > 0.001
    assert tally(ground, episode, 0.2, 0.7)[:6] == pytest.approx(copies * moments(listed))


def test_the_evidence_is_that_of_the_best_bins():
    (labels,) = unsteady.regimes(np.random.default_rng(0), False)
    is_own, evidence = np.array(labels) == "x0", []
    for width in 64, 128, 256, 512, 1024:
        bins = np.arange(len(labels)) // width
        seen, expected = np.bincount(bins, is_own), np.bincount(bins) * is_own.mean()
        shape = expected.sum() / ((seen - expected) ** 2 / expected - 1).sum()
        varying = nbinom.logpmf(seen, shape, shape / (shape + expected))
        evidence.append((varying - poisson.logpmf(seen, expected)).sum())
    assert board_of([labels]).ground().rates.drift()[0].evidence == pytest.approx(max(evidence))


def test_lifts_go_by_the_free_events():
    sequences = planted(np.random.default_rng(0), "ab", count=60)
    board = board_of(sequences)
    assert board.lifts() is None
    board = replace(board, drift=BY_POSITION)
    assert 1 / board.lifts() == pytest.approx(np.concatenate(rarities_by_quarter(sequences)))
    taken = board.with_layer(board.ground().fit(Guess(Episode.serial("ab"), 30, 1)))
    assert (taken.lifts() != board.lifts()).any() and taken.lifts().min() > 0
