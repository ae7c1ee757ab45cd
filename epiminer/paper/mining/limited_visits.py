"""Visiting label sets under a window or strict ties, as `visits` does without."""

from epiminer.core.episodes.table import MOST_VERTICES
from epiminer.core.ragged import Integers
from epiminer.paper.mining.label_sets import (
    add_children,
    close_labels,
    floor_of,
    new_tallies,
    sorted_labels,
)
from epiminer.paper.mining.limited_copies import search_limited_copies
from epiminer.paper.mining.pieces import merge_runs, outside_labels
from epiminer.paper.mining.state import (
    OUTCOME,
    TOO_LONG,
    WORK,
    Bounds,
    Harvest,
    findings_of,
    has_time_left,
    new_search,
)
from epiminer.paper.mining.windows import (
    find_windows,
    frequent_neighbours,
    is_in_every_window,
    weigh_owners,
)
from epiminer.runtime.kernels.index import Limits, Occurrences, Sequences
from epiminer.runtime.kernels.jit import kernel
from epiminer.runtime.kernels.primitives import filled, new_list


@kernel
def visit_limited_sets(
    sequences: Sequences,
    commonness: Integers,
    occurrences: Occurrences,
    limits: Limits,
    set_offsets: Integers,
    set_labels: Integers,
    bounds: Bounds,
    stop: Integers,
) -> Harvest:
    search, children, child_labels = new_search(bounds, stop), new_list(), new_list()
    tallies, scratch = new_tallies(len(commonness)), filled(len(commonness), -1)
    visited = 0
    while has_time_left(search) and visited < len(set_offsets) - 1:
        given = set_labels[set_offsets[visited] : set_offsets[visited + 1]]
        visited += 1
        floor, given = floor_of(given, commonness, bounds.root_size), sorted_labels(given)
        windows, finding = find_windows(sequences, occurrences, limits, given, scratch)
        support = weigh_owners(sequences.weights, windows.runs, 0)
        long_enough = weigh_owners(sequences.weights, windows.runs, bounds.max_size)
        limit_binds = long_enough >= bounds.min_support
        counted = windows.runs[: len(windows.runs) if len(given) < bounds.max_size else 0]
        extensions, counting = frequent_neighbours(
            sequences, counted, given, bounds.min_support, tallies, scratch
        )
        search.tally[WORK] += 500 + finding + counting
        # A label in all sequences may still be missing from the windows that a larger set keeps.
        for at in range(len(extensions.labels)):
            if extensions.supports[at] == support and (
                limit_binds
                or not is_in_every_window(sequences.events, counted, extensions.labels[at])
            ):
                extensions.supports[at] -= 1
        labels, extensions = close_labels(given, extensions, support, commonness, floor)
        if len(labels) > MOST_VERTICES:
            search.tally[OUTCOME] = TOO_LONG
        elif len(labels):
            if len(labels) > len(given):
                windows = find_windows(sequences, occurrences, limits, labels, scratch)[0]
            runs = windows.runs
            pieces, piece_of = merge_runs(windows, sequences.weights)
            outside = outside_labels(
                sequences.events, runs, piece_of, len(pieces.table), extensions.labels, scratch
            )
            search_limited_copies(search, labels, pieces, outside, limit_binds)
            added = add_children(
                children, child_labels, visited - 1, labels, extensions.labels, commonness, floor
            )
            search.tally[WORK] += 800 + counting + (40 + 2 * outside.shape[1]) * len(runs) + added
    return findings_of(search, visited, children, child_labels)
