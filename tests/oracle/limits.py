"""Occurrences under a window, a duration and strict ties, by trying every placement."""

from itertools import accumulate
from typing import NamedTuple

from tests.oracle.graphs import occurrences


class Rules(NamedTuple):
    within: float | None = None
    window: int | None = None
    strict_ties: bool = False

    def is_before(self, times, first, second):
        return times[first] < times[second] if self.strict_ties else first < second

    def occurrences(self, labels, edges, sequence, times):
        return [
            places
            for places in occurrences(labels, edges, sequence)
            if all(self.is_before(times, places[a], places[b]) for a, b in edges)
            and (self.window is None or max(places) - min(places) < self.window)
            and (self.within is None or times[max(places)] - times[min(places)] <= self.within)
        ]


COMBINATIONS = [
    (within, window, strict)
    for within in (False, True)
    for window in (False, True)
    for strict in (False, True)
    if within or window or strict
]


def random_rules(rng, within, window, strict):
    return Rules(
        float(rng.randint(0, 4)) if within else None, rng.randint(1, 5) if window else None, strict
    )


def random_times(rng, sequences):
    """Rising times with many ties."""
    return [list(accumulate(rng.choices([0, 0, 1, 1, 2, 3], k=len(each)))) for each in sequences]
