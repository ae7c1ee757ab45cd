"""The exact chance of a cover inside some window, and the models of splits, written out."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np

from tests.oracle.graphs import occurrences
from tests.oracle.models import machine, moves


def cover_chance(labels, edges, shares, sizes):
    """`sizes` has the number of events in the window that ends at each event."""
    alphabet, chances = tuple(shares), np.array(list(shares.values()))
    # The chance of each content of the latest window, with no cover so far.
    alive = np.array(1.0)
    for size in sizes:
        alive = alive.sum(axis=tuple(range(alive.ndim - size + 1)))
        alive = np.multiply.outer(alive, chances) * _lacking(labels, edges, alphabet, size)
    return 1 - alive.sum()


@cache
def _lacking(labels, edges, alphabet, size):
    words = product(alphabet, repeat=size)
    flags = [not occurrences(labels, edges, word) for word in words]
    return np.reshape(flags, size * [len(alphabet)])


def window_sizes(times, rules):
    def reaches(first, last):
        is_near = rules.window is None or last - first < rules.window
        return is_near and (rules.within is None or times[last] - times[first] <= rules.within)

    return [sum(reaches(first, last) for first in range(last + 1)) for last in range(len(times))]


def splits(size, order):
    """One side of each: the proper prefixes, and the vertices that lie between others."""
    inner = {a for a, _ in order} & {b for _, b in order}
    return machine(range(size), order)[0][1:-1] + [frozenset([vertex]) for vertex in inner]


def split_rates(labels, order, side, sequences, window):
    counts = Counter(label for sequence in sequences for label in sequence)
    shares = {label: count / counts.total() for label, count in counts.items()}
    parts = sorted(side), sorted(set(range(len(labels))) - side)
    odds = [_odds_alone(labels, order, part, sequences, window, shares) for part in parts]
    following, rates = moves(labels, order), {}
    for state in machine(labels, order)[0]:
        weights = dict(shares)
        leaving = {
            label: following[state, label] for label in shares if (state, label) in following
        }
        for label, target in leaving.items():
            number = 0 if target - state <= side else 1
            part, known = parts[number], odds[number]
            if len(part) > 1:
                weights[label] = known[frozenset(map(part.index, state & set(part))), label]
        rates |= {
            (state, leaving[label]): weights[label] / sum(weights.values()) for label in leaving
        }
    return rates


def _odds_alone(labels, order, part, sequences, window, shares):
    own_order = {(part.index(a), part.index(b)) for a, b in order if {a, b} <= set(part)}
    following = moves([labels[vertex] for vertex in part], own_order)
    passes, stays = Counter(), Counter()
    for sequence in sequences:
        end = 0
        for place, label in enumerate(sequence):
            if place >= end:
                state, end = frozenset(), place + (window if label in labels else 1)
            if (state, label) in following:
                passes[state, label] += 1
                state = following[state, label]
            else:
                stays[state] += 1
    odds = {}
    for state, label in following:
        idle = sum(share for other, share in shares.items() if (state, other) not in following)
        odds[state, label] = (passes[state, label] + 0.1 * shares[label]) / (
            stays[state] / idle + 0.1
        )
    return odds
