"""Which episodes are maximal: no edge, label or copy can be added with the support still frequent.

One step is enough, since whatever lies between an episode and a frequent larger one is frequent.
The tests are those of `mining.orders`, made in each window that no other contains.
"""

from typing import NamedTuple

from epiminer.core.episodes.table import MOST_VERTICES, EpisodeTable
from epiminer.core.ragged import Integers
from epiminer.paper.mining.state import Bounds
from epiminer.paper.shapes.places import fits_one_window, holders_of, moment_of
from epiminer.runtime.kernels.index import Codes, Limits, Presence, Sequences
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import filled, is_raised, new_list, unsigned

# Steps are numbered: the edges, a copy before each vertex, a copy after each, and the new labels.
_COPY_BEFORE = MOST_VERTICES * MOST_VERTICES
_COPY_AFTER = _COPY_BEFORE + MOST_VERTICES
_LABEL = _COPY_AFTER + MOST_VERTICES


class Vertices(NamedTuple):
    labels: Integers
    predecessors: Integers
    in_order: Integers
    """Each comes after its predecessors."""
    earliest: Integers
    """Moments in the window in hand, as `latest` has."""
    latest: Integers


@kernel
def maximal_rows(
    sequences: Sequences,
    presence: Presence,
    limits: Limits,
    table: EpisodeTable,
    bounds: Bounds,
    stop: Integers,
) -> tuple[Integers, int]:
    """A flag for each row, and the work."""
    step_count = _LABEL + len(presence.supports)
    supports, counted_in = filled(step_count, 0), filled(step_count, -1)
    flags, steps, touched, work = filled(len(table.supports), 1), new_list(), new_list(), 0
    for row in range(len(flags)):
        own = slice(table.offsets[row], table.offsets[row + 1])
        vertices = _vertices_of(table.labels[own], table.predecessors[own])
        work += 500
        for sequence in holders_of(presence, vertices.labels):
            if not flags[row] or is_raised(stop):
                break
            work += _list_steps(sequences, limits, sequence, vertices, bounds, steps)
            while len(steps):
                step = steps.pop()
                if counted_in[step] < 0:
                    touched.append(step)
                supports[step] += sequences.weights[sequence] * (counted_in[step] != sequence)
                counted_in[step] = sequence
                flags[row] &= supports[step] < bounds.min_support
        while len(touched):
            step = touched.pop()
            supports[step], counted_in[step] = 0, -1
    return flags, work


@inner
def _vertices_of(labels: Integers, predecessors: Integers) -> Vertices:
    in_order, placed = filled(len(labels), 0), 0
    for at in range(len(labels)):
        while placed >> in_order[at] & 1 or predecessors[in_order[at]] & ~placed:
            in_order[at] += 1
        placed |= 1 << in_order[at]
    return Vertices(labels, predecessors, in_order, filled(len(labels), 0), filled(len(labels), 0))


@inner
def _list_steps(
    sequences: Sequences,
    limits: Limits,
    sequence: int,
    vertices: Vertices,
    bounds: Bounds,
    steps: list[int],
) -> int:
    """List the steps that a sequence allows, some of them more than once. Returns the work."""
    events, offsets, _ = sequences
    start, end, size = offsets[sequence], offsets[sequence + 1], len(vertices.labels)
    is_whole, work, unlisted = fits_one_window(limits, offsets, sequence), end - start, start
    upcoming, stop = filled(size, start), end - 1 if is_whole else start
    while stop < end:
        stop += 1
        first = start if is_whole else int(limits.window_starts[stop - 1])
        if stop < end and limits.window_starts[stop] == first:
            continue
        furthest = _advance(events, vertices.labels, upcoming, first, end)
        if furthest >= stop:
            stop = furthest  # no window that ends sooner has all the labels
            continue
        work += 20 + stop - first
        if not _place(events, limits, first, stop, vertices):
            continue
        work += 3 * size * (size + stop - first)
        if not bounds.parallel:
            _list_edges(vertices, steps)
        for place in range(first, stop if size < bounds.max_size else first):
            is_new = _list_copies(vertices, events[place], moment_of(limits, place), steps)
            if is_new and place >= unlisted:
                steps.append(_LABEL + events[place])
        unlisted = stop
    return int(work)


@inner
def _advance(events: Codes, labels: Integers, upcoming: Integers, first: int, end: int) -> int:
    """Move on to each label's next place from `first`, and return the furthest, or `end`."""
    furthest = first
    for vertex in range(len(labels)):
        place = max(upcoming[vertex], first)
        while place < end and events[unsigned(place)] != labels[vertex]:
            place += 1
        upcoming[vertex], furthest = place, max(furthest, place)
    return furthest


@inner
def _place(events: Codes, limits: Limits, first: int, stop: int, vertices: Vertices) -> bool:
    """Whether a window covers the episode. If so, find the earliest and latest moments."""
    labels, predecessors, in_order, earliest, latest = vertices
    for vertex in in_order:
        bound, place = -1, first
        for other in range(len(labels)):
            if predecessors[vertex] >> other & 1:
                bound = max(bound, earliest[other])
        while events[place] != labels[vertex] or moment_of(limits, place) <= bound:
            place += 1
            if place == stop:
                return False
        earliest[vertex] = moment_of(limits, place)
    for at in range(len(labels) - 1, -1, -1):
        vertex, place = in_order[at], stop - 1
        for other in range(len(labels)):
            if predecessors[other] >> vertex & 1:
                place = min(place, latest[other] - 1)
        while events[place] != labels[vertex]:
            place -= 1
        latest[vertex] = moment_of(limits, place)
    return True


@inner
def _list_edges(vertices: Vertices, steps: list[int]) -> None:
    _, predecessors, _, earliest, latest = vertices
    for source in range(len(predecessors)):
        for target in range(len(predecessors)):
            ordered = (predecessors[target] >> source | predecessors[source] >> target) & 1
            if source != target and not ordered and earliest[source] < latest[target]:
                steps.append(source * MOST_VERTICES + target)


@inner
def _list_copies(vertices: Vertices, label: int, moment: int, steps: list[int]) -> bool:
    """List the gaps in a chain of copies that an event fits. True if its label has no vertex."""
    last, low = -1, -1
    for vertex in range(len(vertices.labels)):
        if vertices.labels[vertex] == label:
            if low < moment < vertices.latest[vertex]:
                steps.append(_COPY_BEFORE + vertex)
            last, low = vertex, vertices.earliest[vertex]
    if last >= 0 and low < moment:
        steps.append(_COPY_AFTER + last)
    return last < 0
