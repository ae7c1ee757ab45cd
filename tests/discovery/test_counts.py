"""The kernels that suggest what to fit, and that of bursts, beside plain loops."""

import math
from itertools import product

import numpy as np
import pytest

from epiminer import Episode
from epiminer.discovery.kernels.enrichment import best_followers, count_around
from epiminer.discovery.kernels.mixture import log_evidence, weigh_kinds
from epiminer.discovery.layers.bursts import fit_burst
from epiminer.discovery.layers.ground import Guess
from epiminer.discovery.search.seeds import NEAR
from tests.discovery.grounds import board_of, planted


@pytest.fixture(params=range(3))
def taken(request):
    """A board with one layer, and the sequences that it leaves."""
    random = np.random.default_rng(request.param)
    sequences = planted(random, "ab", count=80, alphabet="abcdef", longest=30)
    board = board_of(sequences)
    board = board.with_layer(board.ground().fit(Guess(Episode.serial("ab"), 30, 1)))
    owned, places = set(board.layers[0].places.ravel()), iter(range(10**6))
    assert owned
    return board, [
        "".join(x for x in sequence if next(places) not in owned) for sequence in sequences
    ]


def test_the_residual_is_the_data_without_the_owned_events(taken):
    board, left = taken
    residual = board.ground().residual
    assert "".join("abcdef"[code] for code in residual.events) == "".join(left)
    assert np.diff(residual.offsets).tolist() == list(map(len, left))
    assert residual.counts[0].tolist() == ["".join(left).count(label) for label in "abcdef"]


def test_each_labels_best_follower(taken):
    (board, left), best = taken, np.zeros((6, 2, 4))
    ground, everything = board.ground(), "".join(left)
    best_followers(ground.residual, ground.lookup, np.arange(6), NEAR, best, board.setting.stop)
    for code, first in enumerate("abcdef"):
        deviances = [0]
        for second, reach in product(set("abcdef") - {first}, NEAR.distances):
            after = "".join(
                s[at + 1 :][:reach] for s in left for at, x in enumerate(s) if x == first
            )
            seen, expected = (
                after.count(second),
                len(after) * everything.count(second) / len(everything),
            )
            deviances.append(
                seen * math.log(seen / expected) - seen + expected if seen > expected else 0
            )
        assert best[code, 0, 0] == pytest.approx(max(deviances))


def test_events_around_occurrences_are_counted_by_state():
    ground = board_of(["xyaxxbz", "abyab"]).ground()
    automaton, cover = (
        ground.scan(Episode.serial("ab"))[0],
        np.array([[2, 5], [7, 8], [10, 11]], np.int32),
    )
    seen, exposure = np.zeros((5, 3)), np.zeros((1, 3))
    count_around(ground.residual, automaton, cover, 1, 0.5, seen, exposure)
    assert seen.tolist() == [[0, 0, 0], [0, 0, 0], [0.5, 2, 0], [2, 0, 1], [0, 0, 1]]
    assert exposure.tolist() == [[2.5, 2, 2]]


def chain_likelihood(sequences, pending, haste, rate):
    """Of where the label b is, by a forward pass through the burst's two states."""
    total = 0.0
    for sequence in sequences:
        idle, waiting = 1.0, 0.0
        for label in sequence:
            if label == "b":
                mass = idle * rate + waiting * (haste + (1 - haste) * rate)
                idle, waiting = mass * (1 - pending), mass * pending
            else:
                idle, waiting = idle * (1 - rate), waiting * (1 - haste) * (1 - rate)
        total += math.log(idle + waiting)
    return total


@pytest.mark.parametrize("seed", range(2))
def test_a_burst_gains_what_its_best_chain_does(seed):
    from scipy.optimize import minimize

    random = np.random.default_rng(seed)
    words = random.choice(["x", "b", "bb", "bxb", "bbb"], (40, 30), p=[0.9, 0.04, 0.03, 0.01, 0.02])
    sequences = list(map("".join, words))
    share = "".join(sequences).count("b") / len("".join(sequences))
    best = minimize(
        lambda p: -chain_likelihood(sequences, *p), [0.5, 0.5, 0.05], bounds=[(0.01, 0.99)] * 3
    )
    board = board_of(sequences)
    gain = fit_burst(board.ground(), "b").net + board.setting.price(1)
    assert gain == pytest.approx(-best.fun - chain_likelihood(sequences, 0, 0, share), abs=0.1)


def test_a_mixture_weighs_each_sequence_by_bayes_rule():
    sequences, chances = ["aab", "bbbb", "a"], np.array([[0.9, 0.2], [0.1, 0.8]])
    joint = np.array(
        [[0.3, 0.7] * chances[0] ** s.count("a") * chances[1] ** s.count("b") for s in sequences]
    )
    counts = np.zeros((2, 2))
    total, posterior = weigh_kinds(
        board_of(sequences).ground().residual, 1, np.log(chances), np.log([0.3, 0.7]), counts
    )
    assert total == pytest.approx(np.log(joint.sum(axis=1)).sum())
    assert posterior == pytest.approx(joint / joint.sum(axis=1, keepdims=True))
    assert counts == pytest.approx(np.array([[2, 0, 1], [1, 4, 0]]) @ posterior)
    # An urn with one a and two b, in which each draw adds its own label, gives a, a, b.
    assert log_evidence(np.array([[2.0], [1]]), np.array([1.0, 2])) == pytest.approx(
        math.log(1 / 3 * 2 / 4 * 2 / 5)
    )
