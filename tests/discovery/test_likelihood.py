import math
from collections import Counter
from itertools import product

import numba
import numpy as np
import pytest
from scipy.stats import chisquare

from epiminer import Episode, EventLog
from epiminer.discovery.kernels.covers import tally_covers
from epiminer.discovery.kernels.fitting import Fit
from epiminer.discovery.kernels.limited_covers import tally_limited_covers
from epiminer.discovery.kernels.placings import Lengths, log_placings
from epiminer.discovery.layers.ground import Fitted, Guess
from tests.discovery.grounds import board_of, planted
from tests.oracle import covers as oracle

SHAPES = ["a -> b", "a, b", "a -> b -> c", "a -> (b, c)", "a, b, c", "a -> b -> a", "a -> a, b"]
SHAPES += ["{a -> c; b -> c; b -> d}"]
CHANCES = {"a": 0.4, "b": 0.3, "c": 0.2, "d": 0.1}


@numba.njit
def plain_tally(scan, automaton, boosts, closeness):
    return tally_covers(scan, automaton, boosts, closeness)


@numba.njit
def limited_tally(scan, automaton, limits, boosts, closeness):
    return tally_limited_covers(scan, automaton, limits, boosts, closeness, np.zeros(1, np.int64))


@numba.njit
def log_z(length, size, rate, closeness, horizon):
    pieces = Lengths(np.array([1.0 * length]), np.ones(1), np.array([0, 1]))
    return log_placings(pieces, 0, size, math.log(rate), closeness, horizon)


def boosts(episode, rate):
    ways = len(oracle.orders(episode.labels, episode.edges))
    return np.array([rate / ways / math.prod(CHANCES[label] for label in episode.labels)])


def tally(ground, episode, rate, closeness):
    automaton, scan, limits = ground.scan(episode)
    if len(limits.reach):
        return limited_tally(scan, automaton, limits, boosts(episode, rate), closeness)
    return plain_tally(scan, automaton, boosts(episode, rate), closeness)


def moments(covers):
    """ln W, and the means and covariances of the occurrences and gaps."""
    weights = np.array(list(covers.values()))
    counts = [(len(cover), sum(g[-1] - g[0] + 1 - len(g) for g in cover)) for cover in covers]
    spread = np.cov([*counts, (0, 0)], rowvar=False, aweights=[*weights, 0], bias=True)
    means = np.average(counts, axis=0, weights=weights)
    return np.array([math.log(weights.sum()), *means, spread[0, 0], spread[0, 1], spread[1, 1]])


@pytest.mark.parametrize("closeness", [1e-7, 0.4, 1.0])
@pytest.mark.parametrize("text", SHAPES)
def test_w_and_its_moments_equal_the_list_of_all_covers(text, closeness):
    episode = Episode.parse(text)
    pattern = oracle.orders(episode.labels, episode.edges)[-1]
    sequences = planted(np.random.default_rng(len(text)), pattern, longest=10)
    listed = [
        oracle.covers(s, episode.labels, episode.edges, 0.3, closeness, CHANCES) for s in sequences
    ]
    found = tally(board_of(sequences).ground(), episode, 0.3, closeness)
    assert found[:6] == pytest.approx(sum(map(moments, listed)), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("text", SHAPES)
def test_the_chances_of_all_sequences_of_a_length_sum_to_one(text):
    episode, total = Episode.parse(text), 0.0
    for sequence in product("abcd", repeat=5):
        log_w = 0.0
        if set(episode.labels) <= set(sequence):
            log_w = tally(board_of(["".join(sequence)]).ground(), episode, 0.7, 0.6)[0]
        total += math.prod(map(CHANCES.get, sequence)) * math.exp(log_w)
    assert total == pytest.approx(math.exp(log_z(5, len(episode), 0.7, 0.6, 64.0)), rel=1e-12)


@pytest.mark.parametrize("text", SHAPES)
def test_a_fit_gives_the_oracles_gain_and_no_neighbour_gains_more(text):
    episode = Episode.parse(text)
    pattern = oracle.orders(episode.labels, episode.edges)[0]
    sequences = planted(np.random.default_rng(1), pattern, count=40, alphabet="abcdefgh")
    fit = board_of(sequences).ground().fit(Guess(episode, 5, 0.5)).fit

    def gain(more=1.0, looser=1.0):
        rate, closeness = math.exp(fit.log_weights[0]) * more, min(fit.closeness * looser, 1)
        return oracle.gain(
            sequences, episode.labels, episode.edges, rate, closeness, fit.occurrences
        )

    assert fit.gain == pytest.approx(gain(), abs=1e-8)
    assert fit.gain > max(
        1, gain(1.3) - 0.1, gain(0.7) - 0.1, gain(1, 1.1) - 0.1, gain(1, 0.9) - 0.1
    )


@pytest.mark.parametrize(
    ("size", "rate", "closeness"), [(2, 0.01, 0.5), (3, 2.0, 0.0), (7, 1e-9, 0.9)]
)
def test_z_of_a_long_piece_equals_the_pass_through_it(size, rate, closeness):
    by_limit, by_pass = (log_z(5000, size, rate, closeness, horizon) for horizon in (64.0, 1e9))
    assert by_limit == pytest.approx(by_pass, rel=1e-9)


def test_a_long_piece_neither_overflows_nor_loses_count():
    episode, times = Episode.parse("a -> b"), 3000
    found = tally(board_of([("adb" + "c" * 300) * times]).ground(), episode, 1e6, 0.01)
    odds = boosts(episode, 1e6)[0] * 0.01
    expected = times * odds / (1 + odds)
    assert found[:3] == pytest.approx([times * math.log1p(odds), expected, expected], rel=1e-9)


def allowed_by(episode, sequence, times, within=None, window=None, ties=None):
    def is_allowed(group):
        places = sorted(group, key=lambda at: sequence[at])
        return (
            (within is None or times[group[-1]] - times[group[0]] <= within)
            and (window is None or group[-1] - group[0] < window)
            and (ties is None or all(times[places[u]] < times[places[v]] for u, v in episode.edges))
        )

    return is_allowed


LIMITS = [
    {"window": 4},
    {"within": 2},
    {"ties": "strict"},
    {"within": 3, "window": 5, "ties": "strict"},
]


@pytest.mark.parametrize("limits", LIMITS, ids=lambda limits: "+".join(limits))
@pytest.mark.parametrize("text", SHAPES)
def test_w_under_limits_equals_the_list_of_the_covers_that_keep_them(text, limits):
    episode, random = Episode.parse(text), np.random.default_rng(2)
    pattern = oracle.orders(episode.labels, episode.edges)[0]
    sequences = planted(random, pattern, count=40, longest=9)
    cases = [case for case, sequence in enumerate(sequences) for _ in sequence]
    moments_ = np.cumsum(random.integers(0, 2, len(cases)))
    board = board_of(EventLog("".join(sequences), cases, moments_), **({"ties": "keep"} | limits))
    stream, expected = board.setting.stream, 0
    for start, end in zip(stream.offsets, stream.offsets[1:], strict=False):
        sequence = [stream.labels[code] for code in stream.events[start:end]]
        keeps = allowed_by(episode, sequence, stream.times[start:end], **limits)
        expected += moments(
            oracle.covers(sequence, episode.labels, episode.edges, 0.3, 0.7, CHANCES, keeps)
        )
    assert expected[1] > 0.5
    assert tally(board.ground(), episode, 0.3, 0.7)[:6] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("limits", [{}, {"window": 4}], ids=["plain", "window"])
@pytest.mark.parametrize("text", ["a -> b", "a -> a, b"])
def test_covers_are_drawn_as_often_as_the_posterior_says(text, limits):
    episode, sequence, copies = Episode.parse(text), "abacbaab", 20_000
    ground = board_of([sequence] * copies, **limits).ground()
    fit = Fit(0.0, 1.0, 0.7, 0.0, np.zeros(1), boosts(episode, 0.2))
    drawn = [[] for _ in range(copies)]
    for group in ground.draw(Fitted(episode, fit, 0.0, 0))[0]:
        drawn[group[0] // len(sequence)].append(tuple(group % len(sequence)))
    keeps = allowed_by(episode, sequence, None, **limits)
    listed = oracle.covers(sequence, episode.labels, episode.edges, 0.2, 0.7, CHANCES, keeps)
    counts = Counter(map(tuple, drawn))
    assert set(counts) == set(listed)
    expected = np.array(list(listed.values())) / sum(listed.values()) * copies
    assert chisquare([counts[cover] for cover in listed], expected).pvalue > 0.001
