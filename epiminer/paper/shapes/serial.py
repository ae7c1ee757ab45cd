"""Closed serial episodes, grown at their end, with the tests of Wang and Han's BIDE.

An episode's *traces* are its earliest occurrences: one for each sequence, or, where a window does
not hold the whole sequence, one from each place of its first label. A label fits into a gap of the
episode if it lies between the earliest place of the event before and the latest of the event after.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.table import MOST_VERTICES
from epiminer.core.ragged import Integers
from epiminer.paper.mining.state import (
    OUTCOME,
    TOO_LONG,
    WORK,
    Bounds,
    Harvest,
    Search,
    findings_of,
    has_time_left,
    new_search,
)
from epiminer.paper.shapes.places import after, fits_one_window, holders_of, moment_of
from epiminer.runtime.kernels.index import Codes, Limits, Presence, Sequences
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import filled, new_list, push_all, unsigned

# Columns of the traces. The window that begins at FIRST ends before STOP.
OWNER, FIRST, LAST, STOP = range(4)


class Tallies(NamedTuple):
    """Scratch, by label."""

    supports: Integers
    traces: Integers
    latest_trace: Integers
    """The last one in which the label was met, or -1."""
    touched: Integers
    """A list of the labels that were met."""


@kernel
def visit_beginnings(
    sequences: Sequences,
    presence: Presence,
    limits: Limits,
    offsets: Integers,
    beginnings: Integers,
    bounds: Bounds,
    stop: Integers,
) -> Harvest:
    """Search depth first below each beginning. What is left when time is up becomes children."""
    search, children, child_labels = new_search(bounds, stop), new_list(), new_list()
    size = len(presence.supports) + 1
    tallies = Tallies(filled(size, 0), filled(size, 0), filled(size, -1), filled(size, 0))
    path, stack, visited = filled(MOST_VERTICES + 1, 0), new_list(), 0
    while has_time_left(search) and visited < len(offsets) - 1:
        given = beginnings[offsets[visited] : offsets[visited + 1]]
        visited += 1
        for at in range(len(given)):
            path[at] = given[at]
        # This is not counted as work, since how often it is needed depends on the workers.
        trail = _traces_of(sequences, limits, holders_of(presence, given), given)
        _push(stack, len(given), given[-1], 0, len(trail))
        while len(stack):
            end, start, label, size = stack.pop(), stack.pop(), stack.pop(), stack.pop()
            path[size - 1] = label
            if not has_time_left(search):
                children.append(visited - 1)
                children.append(size)
                push_all(child_labels, path[:size])
            elif size > MOST_VERTICES:
                search.tally[OUTCOME] = TOO_LONG
            elif size == bounds.max_size:
                _emit(search, path[:size], _weigh(sequences, trail[start:end], 0))
            else:
                trail = _visit(
                    search, sequences, limits, path[:size], trail, start, end, tallies, stack
                )
    return findings_of(search, visited, children, child_labels)


@inner
def _push(stack: list[int], size: int, label: int, start: int, end: int) -> None:
    """An episode by its size and last label, and where its traces are in the trail."""
    stack.append(size)
    stack.append(label)
    stack.append(start)
    stack.append(end)


@inner
def _traces_of(sequences: Sequences, limits: Limits, holders: Codes, labels: Integers) -> Codes:
    events, offsets, _ = sequences
    traces, count = np.empty((len(holders), 4), np.uint32), 0
    for sequence in holders:
        end, is_whole = offsets[sequence + 1], fits_one_window(limits, offsets, sequence)
        stop = end if is_whole else offsets[sequence]
        for first in range(offsets[sequence], end):
            if events[first] != labels[0]:
                continue
            while stop < end and limits.window_starts[stop] <= first:
                stop += 1
            last = _earliest(events, limits, labels, first, stop)
            if last < stop:
                traces = _with_room(traces, count, count + 1)
                traces[count, OWNER], traces[count, FIRST] = sequence, first
                traces[count, LAST], traces[count, STOP] = last, stop
                count += 1
            if is_whole:
                break
    return traces[:count]


@inner
def _with_room(trail: Codes, used: int, wanted: int) -> Codes:
    if wanted <= len(trail):
        return trail
    longer = np.empty((wanted + wanted // 2, 4), np.uint32)
    for row in range(used):
        for column in range(4):
            longer[row, column] = trail[row, column]
    return longer


@inner
def _earliest(events: Codes, limits: Limits, labels: Integers, first: int, stop: int) -> int:
    """Where the labels end at the earliest if they begin at `first`: `stop` or more if nowhere."""
    place = first
    for at in range(1, len(labels)):
        place = after(limits, place, stop)
        while place < stop and events[unsigned(place)] != labels[at]:
            place += 1
    return place


@inner
def _latest(events: Codes, limits: Limits, labels: Integers, stop: int) -> int:
    """The latest moment at which the labels can begin, if they are to end before `stop`."""
    for at in range(len(labels) - 1, -1, -1):
        stop -= 1
        while events[unsigned(stop)] != labels[at]:
            stop -= 1
        stop = moment_of(limits, stop)
    return stop


@inner
def _weigh(sequences: Sequences, traces: Codes, room: int) -> int:
    """The weight of the sequences in which a trace has room for this many more events."""
    support, counted = 0, -1
    for trace in range(len(traces)):
        if traces[trace, OWNER] != counted and traces[trace, LAST] + room < traces[trace, STOP]:
            counted = traces[trace, OWNER]
            support += sequences.weights[counted]
    return support


@inner
def _visit(
    search: Search,
    sequences: Sequences,
    limits: Limits,
    labels: Integers,
    trail: Codes,
    start: int,
    end: int,
    tallies: Tallies,
    stack: list[int],
) -> Codes:
    """Emit the episode if it is wanted, and push its children, whose traces follow its own."""
    bounds, traces = search.bounds, trail[start:end]
    search.tally[WORK] += 200 + 4 * len(traces)
    # At the maximum size an episode is closed whatever could be added, so none may be cut off.
    may_cut = _weigh(sequences, traces, bounds.max_size - len(labels)) < bounds.min_support
    if may_cut and _label_fits(search, sequences, limits, labels, traces, 0, 0, tallies):
        return trail
    support = _weigh(sequences, traces, 0)
    enough = bounds.min_support if bounds.maximal else support
    touched = tallies.touched[: _count_followers(search, sequences, limits, traces, tallies)]
    used, grows = end, False
    for label in touched:
        count, tallies.traces[label] = tallies.traces[label], 0
        if tallies.supports[label] >= bounds.min_support:
            grows |= tallies.supports[label] >= enough
            _push(stack, len(labels) + 1, label, used, used + count)
            tallies.traces[label], tallies.latest_trace[label] = used, -1
            used += count
        else:
            tallies.latest_trace[label] = len(traces)
    if used > end:
        trail = _with_room(trail, end, used)
        _deliver(sequences.events, limits, traces, tallies, trail)
    _clear(tallies, len(touched))
    if not (
        grows or _label_fits(search, sequences, limits, labels, traces, support, enough, tallies)
    ):
        _emit(search, labels, support)
    return trail


@inner
def _count_followers(
    search: Search, sequences: Sequences, limits: Limits, traces: Codes, tallies: Tallies
) -> int:
    """Tally the labels that can follow the traces, and return how many there are."""
    (events, _, weights), (supports, counts, latest_trace, touched) = sequences, tallies
    found = owners_first = read = 0
    for trace in range(len(traces)):
        if traces[trace, OWNER] != traces[owners_first, OWNER]:
            owners_first = trace
        weight, stop = weights[traces[trace, OWNER]], unsigned(traces[trace, STOP])
        first = after(limits, unsigned(traces[trace, LAST]), stop)
        read += stop - first
        for place in range(unsigned(first), unsigned(stop)):
            label = events[place]
            touched[unsigned(found)] = label
            found += latest_trace[label] < 0
            supports[label] += weight * (latest_trace[label] < owners_first)
            counts[label] += latest_trace[label] < trace
            latest_trace[label] = trace
    search.tally[WORK] += 4 * read + 10 * found
    return found


@inner
def _deliver(events: Codes, limits: Limits, traces: Codes, tallies: Tallies, trail: Codes) -> None:
    """Write each child's traces, from the row in `tallies.traces` on.

    A label that is no child has a `latest_trace` beyond all.
    """
    _, rows, latest_trace, _ = tallies
    for trace in range(len(traces)):
        stop = unsigned(traces[trace, STOP])
        first = after(limits, unsigned(traces[trace, LAST]), stop)
        for place in range(unsigned(first), unsigned(stop)):
            label = events[place]
            if latest_trace[label] < trace:
                row = unsigned(rows[label])
                latest_trace[label], rows[label] = trace, row + 1
                trail[row, OWNER], trail[row, FIRST] = traces[trace, OWNER], traces[trace, FIRST]
                trail[row, LAST], trail[row, STOP] = place, stop


@inner
def _clear(tallies: Tallies, touched_count: int) -> None:
    for label in tallies.touched[:touched_count]:
        tallies.supports[label] = tallies.traces[label] = 0
        tallies.latest_trace[label] = -1


@inner
def _label_fits(
    search: Search,
    sequences: Sequences,
    limits: Limits,
    labels: Integers,
    traces: Codes,
    support: int,
    enough: int,
    tallies: Tallies,
) -> bool:
    """Whether one label fits before one same event in `enough` of the `support` sequences.

    With both at 0, it must fit in every trace and leave its end in place. It then fits into every
    episode that begins with this one too, and so none of those is closed.
    """
    (events, offsets, weights), (supports, _, latest_trace, touched) = sequences, tallies
    for_good = enough == 0
    if for_good:
        support = enough = len(traces)
    for gap in range(len(labels)):
        before, behind = labels[:gap], labels[gap:]
        found = best = voters_first = weight = read = 0
        unseen = support
        for trace in range(len(traces)):
            owner = unsigned(traces[trace, OWNER])
            if for_good or trace == 0 or owner != traces[trace - 1, OWNER]:
                if best >= enough or best + unseen < enough:
                    break
                voters_first, weight = trace, 1 if for_good else weights[owner]
                unseen -= weight
            first, last = unsigned(traces[trace, FIRST]), unsigned(traces[trace, LAST])
            stop = last + 1 if for_good else unsigned(traces[trace, STOP])
            low, high = offsets[owner], _latest(events, limits, behind, stop)
            if gap:
                low = after(limits, _earliest(events, limits, before, first, stop), stop)
            elif not fits_one_window(limits, offsets, owner):
                # An earlier start takes room from the window's other end.
                high = moment_of(limits, first)
                low = high if for_good else unsigned(limits.window_starts[last])
            read += 10 + stop - min(low, first)
            for place in range(low, high):
                label = events[unsigned(place)]
                touched[unsigned(found)] = label
                found += latest_trace[label] < 0
                supports[label] += weight * (latest_trace[label] < voters_first)
                latest_trace[label] = trace
                best = max(best, supports[label])
        _clear(tallies, found)
        search.tally[WORK] += 30 + 3 * read
        if best >= enough:
            return True
    return False


@inner
def _emit(search: Search, labels: Integers, support: int) -> None:
    """Record the episode with its vertices sorted by label."""
    search.tally[WORK] += 200
    search.found.append(len(labels))
    search.found.append(support)
    start, seen = len(search.vertices), 0
    for _ in range(2 * len(labels)):
        search.vertices.append(0)
    for step in range(len(labels)):
        vertex = 0
        for other in range(len(labels)):
            vertex += labels[other] < labels[step] + (other < step)
        search.vertices[start + 2 * vertex] = labels[step]
        search.vertices[start + 2 * vertex + 1] = seen
        seen |= 1 << vertex
