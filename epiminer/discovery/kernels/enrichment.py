"""Which labels are commoner than chance after a label, or at some point of an occurrence."""

import math
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.arrays import Automaton, Lookup, Places, Reals, Residual
from epiminer.discovery.kernels.moments import weight_at
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import is_raised

_BANDS = 4
_FAINT, _FARTHEST = 0.05, 400


class Reaches(NamedTuple):
    distances: Integers
    """Pairs are counted within each of these four."""
    most: int
    """Only about so many events of a label are read."""


@inner
def _deviance(seen: float, expected: float) -> float:
    if not seen > expected > 0:
        return 0.0
    return seen * math.log(seen / expected) - seen + expected


@inner
def _expected(counts: Reals, label: int, exposure: Reals, column: int) -> float:
    """`exposure` is in shares of each kind's events."""
    expected = 0.0
    for kind in range(len(counts)):
        expected += exposure[kind, column] * counts[kind, label]
    return expected


@inner
def _count_followers(
    residual: Residual,
    lookup: Lookup,
    label: int,
    reaches: Reaches,
    seen: Reals,
    met: Integers,
    exposure: Reals,
) -> int:
    """Count by band of distance, and list the labels in `met`. `seen` has their sum last."""
    met_count, rarities = 0, residual.rarities
    low, high = lookup.offsets[label], lookup.offsets[label + 1]
    for entry in range(low, high, (high - low) // reaches.most + 1):
        place = lookup.ranks[lookup.places[entry]]
        if place < 0:
            continue
        piece = residual.pieces[place]
        weight, kind = residual.weights[piece], residual.kinds[piece]
        start, end = place + 1, residual.offsets[piece + 1]
        for band in range(_BANDS):
            stop = min(place + reaches.distances[band] + 1, end)
            for later in range(start, stop):
                other = residual.events[later] & 0x7FFFFFFF
                met[met_count] = other
                met_count += seen[other, 4] == 0
                seen[other, band] += weight * weight_at(rarities, later)
                seen[other, 4] += weight
            exposure[kind, band] += weight * (stop - place - 1) / residual.totals[kind]
            start = stop
    return met_count


@kernel
def best_followers(
    residual: Residual,
    lookup: Lookup,
    labels: Integers,
    reaches: Reaches,
    best: Reals,
    stop: Integers,
) -> None:
    """For each of `labels` fill its lines of `best`, the best first.

    A line has the deviance, the other label, the distance, and the pairs in excess of chance.
    """
    label_count, last = residual.counts.shape[1], best.shape[1] - 1
    seen, met = np.zeros((label_count, 5)), np.empty(label_count + 1, np.int64)
    for label in labels:
        if is_raised(stop):
            return
        exposure = np.zeros((len(residual.totals), _BANDS))
        for line in range(last + 1):
            best[label, line, 0] = 0.0
        met_count = _count_followers(residual, lookup, label, reaches, seen, met, exposure)
        for number in range(met_count):
            other = met[number]
            within = highest = reach = excess = 0.0
            for band in range(_BANDS):
                within += seen[other, band]
                if within >= 2 and seen[other, band] and other != label:
                    expected = _expected(residual.counts, other, exposure, band)
                    deviance = _deviance(within, expected)
                    if deviance > highest:
                        highest, excess = deviance, within - expected
                        reach = float(reaches.distances[band])
                seen[other, band] = 0.0
            seen[other, 4], line = 0.0, last
            if highest > best[label, last, 0]:
                while line and highest > best[label, line - 1, 0]:
                    for column in range(4):
                        best[label, line, column] = best[label, line - 1, column]
                    line -= 1
                best[label, line, 0], best[label, line, 1] = highest, other
                best[label, line, 2], best[label, line, 3] = reach, excess


@kernel
def count_around(
    residual: Residual,
    automaton: Automaton,
    cover: Places,
    stride: int,
    closeness: float,
    seen: Reals,
    exposure: Reals,
) -> None:
    """Add up the other events in and around every so many occurrences, by the machine's state.

    `seen` is by label, and `exposure` by kind. Outside an occurrence they fade by `closeness`.
    """
    sink, last = len(automaton.following) - 1, cover.shape[1] - 1
    for number in range(0, len(cover), stride):
        piece = residual.pieces[cover[number, 0]]
        weight, kind = residual.weights[piece], residual.kinds[piece]
        low, high = residual.offsets[piece] - 1, residual.offsets[piece + 1]
        low = max(low, cover[number - 1, last]) if number else low
        high = min(high, cover[number + 1, 0]) if number + 1 < len(cover) else high
        state = 0
        for step in range(last + 2):
            direction, fading = (1, 1.0) if 0 < step <= last else (1 if step else -1, closeness)
            place = cover[number, max(step - 1, 0)] + direction
            end = low if not step else high if step > last else cover[number, step]
            share, end = 1.0, place + direction * min(abs(end - place), _FARTHEST)
            while place != end and share > _FAINT:
                rarity = weight_at(residual.rarities, place)
                seen[residual.events[place], state] += weight * share * rarity
                exposure[kind, state] += weight * share
                place, share = place + direction, share * fading
            if state < sink:
                letter = 0
                while automaton.labels[letter] != residual.events[cover[number, step]]:
                    letter += 1
                state = automaton.following[state, letter]


@kernel
def best_slots(
    counts: Reals, seen: Reals, exposure: Reals, slots: Reals, labels: Integers
) -> Reals:
    """List in `labels` the most enriched ones, and give their deviance in each slot.

    A slot is a set of states: a line of zeros and ones.
    """
    best = np.zeros((len(labels), len(slots)))
    highest, scores = np.zeros(len(labels)), np.zeros(len(slots))
    by_state = np.zeros(slots.shape[1])
    for label in range(len(seen)):
        total = top = 0.0
        for state in range(slots.shape[1]):
            total += seen[label, state]
        if total <= 1:
            continue
        for state in range(slots.shape[1]):
            by_state[state] = _expected(counts, label, exposure, state)
        for slot in range(len(slots)):
            inside = expected = 0.0
            for state in range(slots.shape[1]):
                inside += slots[slot, state] * seen[label, state]
                expected += slots[slot, state] * by_state[state]
            scores[slot] = _deviance(inside, expected)
            top = max(top, scores[slot])
        weakest = 0
        for line in range(len(labels)):
            weakest = line if highest[line] < highest[weakest] else weakest
        if top > highest[weakest]:
            highest[weakest], labels[weakest] = top, label
            for slot in range(len(slots)):
                best[weakest, slot] = scores[slot]
    return best
