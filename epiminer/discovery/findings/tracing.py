"""Kernels that follow walks through a routine's tree."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.discovery.findings.shape import Shape
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import span


class Visits(NamedTuple):
    """Weighted counts for each node. A part has come if one of its steps has an event."""

    times: Integers
    occurrences: Integers
    """Those in which it came at all."""
    further_rounds: Integers
    repeated: Integers
    """The times that a loop had more than one round."""


class Links(NamedTuple):
    """For each entry of some walks."""

    places: Integers
    reached: Integers
    """Its place, or its source's if that is later, as it can be in a tie."""
    sources: Integers
    """The latest entry that it had to wait for, or -1."""
    is_again: NDArray[np.bool_]
    """Whether it opens a further round of a loop."""


class Candidates(NamedTuple):
    """The events that steps may be moved forward to."""

    places: Integers
    """For each step, those with its label."""
    offsets: Integers
    earliest: Integers
    """For each occurrence, the first place that it may take."""
    moments: Integers
    """If ties are strict, for each event the first place of its tie. Empty otherwise."""


@kernel
def find_rounds(shape: Shape, walks: Walks, restarts: Integers) -> None:
    """For each entry, the loop of which it begins another round: the innermost that will do."""
    is_done = np.empty(len(shape.nodes), np.bool_)
    for occurrence in range(len(walks.offsets) - 1):
        for step in range(len(is_done)):
            is_done[step] = False
        for entry in span(walks.offsets, occurrence):
            step, loop = walks.steps[entry], -1
            for other in range(len(is_done)):
                if is_done[other] and not shape.may_follow[other, step]:
                    loop = shape.nodes[step] if loop < 0 else loop
                    while loop and not (shape.is_loop[loop] and _holds(shape, loop, other)):
                        loop = shape.parents[loop]
            for other in range(len(is_done) if loop >= 0 else 0):
                is_done[other] &= not _holds(shape, loop, other)
            restarts[entry], is_done[step] = loop, True


@inner
def _holds(shape: Shape, node: int, step: int) -> bool:
    return node <= shape.nodes[step] < shape.ends[node]  # type: ignore[no-any-return]


@kernel
def count_visits(
    shape: Shape, walks: Walks, restarts: Integers, weights: Integers, into: Visits
) -> None:
    rounds, last_seen_in = np.empty(len(shape.ends), np.int64), np.empty(len(shape.ends), np.int64)
    for node in range(len(rounds)):
        last_seen_in[node] = -1
    for occurrence in range(len(walks.offsets) - 1):
        weight = weights[occurrence]
        for node in range(len(rounds)):
            rounds[node] = 0
        for entry in span(walks.offsets, occurrence):
            loop = restarts[entry]
            if loop >= 0 and rounds[loop]:
                rounds[loop] += 1
                into.further_rounds[loop] += weight
                into.repeated[loop] += weight * (rounds[loop] == 2)
                for node in range(loop + 1, shape.ends[loop]):
                    rounds[node] = 0
            node = shape.nodes[walks.steps[entry]] if walks.places[entry] != MISSING else -1
            while node >= 0 and not rounds[node]:
                into.times[node] += weight
                into.occurrences[node] += weight * (last_seen_in[node] != occurrence)
                rounds[node], last_seen_in[node] = 1, occurrence
                node = shape.parents[node]


@kernel
def link(shape: Shape, walks: Walks, restarts: Integers, moves: Candidates, into: Links) -> None:
    """With candidates, it links as delays are meant: each step is the next event with its label.

    Then a step that merely repeats holds up no other, for they are timed from its first event.
    """
    size = len(shape.nodes)
    awaited, is_fresh = np.empty(size, np.int64), np.empty(size, np.bool_)
    for occurrence in range(len(walks.offsets) - 1):
        for step in range(size):
            awaited[step], is_fresh[step] = -1, False
        for entry in span(walks.offsets, occurrence):
            step, place, loop = walks.steps[entry], walks.places[entry], restarts[entry]
            if loop >= 0:
                # A new round waits for the whole of the last, and each step awaits its own past.
                latest = -1
                for other in range(size):
                    if _holds(shape, loop, other):
                        latest = _later(into.reached, latest, awaited[other])
                for other in range(size):
                    if _holds(shape, loop, other):
                        awaited[other], is_fresh[other] = latest, True
            source = awaited[step]
            after = into.reached[source] if source >= 0 else -1
            if place != MISSING and len(moves.earliest):
                start = max(after, moves.earliest[occurrence] - 1)
                place = min(place, _next_event(moves, step, start, source >= 0))
            into.reached[entry] = max(place, after) if place != MISSING else MISSING
            into.places[entry], into.sources[entry] = place, source
            into.is_again[entry] = is_fresh[step]
            is_aside = len(moves.earliest) > 0 and loop >= 0 and shape.ends[loop] == loop + 2
            for other in range(size if place != MISSING else 0):
                if other == step or not (is_aside or shape.are_side_by_side[step, other]):
                    awaited[other] = _later(into.reached, awaited[other], entry)
                    is_fresh[other] = False


@inner
def _later(reached: Integers, one: int, other: int) -> int:
    if one < 0 or other < 0 or reached[one] == reached[other]:
        return max(one, other)
    return one if reached[one] > reached[other] else other


@inner
def _next_event(moves: Candidates, step: int, after: int, is_edge: bool) -> int:
    """A bisection. Each step's places are closed by one past the end of the data."""
    low, high = moves.offsets[step], moves.offsets[step + 1] - 1
    while low < high:
        middle = (low + high) // 2
        place = moves.places[middle]
        if (moves.moments[place] if is_edge and len(moves.moments) else place) > after:
            high = middle
        else:
            low = middle + 1
    return moves.places[low]  # type: ignore[no-any-return]


@kernel
def mark_longest_paths(offsets: Integers, links: Links, is_marked: NDArray[np.bool_]) -> None:
    """The entries that an occurrence's last event waited for, in turn."""
    for occurrence in range(len(offsets) - 1):
        last = -1
        for entry in span(offsets, occurrence):
            last = _later(links.reached, last, entry)
        while last >= 0:
            is_marked[last], last = True, links.sources[last]
