"""Visiting label sets: closing each, mining it, and listing its children."""

from epiminer.core.episodes.table import MOST_VERTICES
from epiminer.core.ragged import Integers
from epiminer.paper.mining.copies import search_copies
from epiminer.paper.mining.label_sets import (
    Extensions,
    add_children,
    close_labels,
    common_holders,
    floor_of,
    frequent_extensions,
    new_tallies,
    weigh,
)
from epiminer.paper.mining.projection import Words, mark_outside, merge_words, project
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
from epiminer.runtime.kernels.index import Codes, Presence, Sequences
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import distinct_rows, filled, new_list


@kernel
def visit_sets(
    sequences: Sequences,
    presence: Presence,
    set_offsets: Integers,
    set_labels: Integers,
    bounds: Bounds,
    stop: Integers,
) -> Harvest:
    search, children = new_search(bounds, stop), new_list()
    child_labels, commonness = new_list(), presence.commonness
    tallies, scratch = new_tallies(len(commonness)), filled(len(commonness), -1)
    visited = 0
    while has_time_left(search) and visited < len(set_offsets) - 1:
        given = set_labels[set_offsets[visited] : set_offsets[visited + 1]]
        visited += 1
        holders, work = common_holders(presence, given)
        support, long_enough = weigh(sequences, holders, bounds.max_size)
        # At the maximum size an episode counts as closed whatever labels could be added, so sets
        # that are not closed must be visited for as long as that size is within reach.
        limit_binds = long_enough >= bounds.min_support
        counted = holders[: len(holders) if len(given) < bounds.max_size else 0]
        extensions, counting = frequent_extensions(
            presence, sequences.weights, counted, given, bounds.min_support, tallies
        )
        search.tally[WORK] += 500 + work + counting
        absorbing_support = support + 1 if limit_binds else support
        floor = floor_of(given, commonness, bounds.root_size)
        labels, extensions = close_labels(given, extensions, absorbing_support, commonness, floor)
        if len(labels) > MOST_VERTICES:
            search.tally[OUTCOME] = TOO_LONG
        elif len(labels):
            words = _words(search, sequences, presence, holders, labels, extensions, scratch)
            search_copies(search, labels, words, limit_binds)
            search.tally[WORK] += add_children(
                children, child_labels, visited - 1, labels, extensions.labels, commonness, floor
            )
    return findings_of(search, visited, children, child_labels)


@inner
def _words(
    search: Search,
    sequences: Sequences,
    presence: Presence,
    holders: Codes,
    labels: Integers,
    extensions: Extensions,
    scratch: Integers,
) -> Words:
    letters, offsets, events_read = project(sequences, holders, labels, scratch)
    word_of, firsts = distinct_rows(letters, offsets)
    words = merge_words(letters, offsets, firsts, len(labels), len(extensions.labels))
    for holder in range(len(holders)):
        words.weights[word_of[holder]] += sequences.weights[holders[holder]]
    mark_outside(presence, holders, word_of, extensions.labels, scratch, words)
    search.tally[WORK] += 500 + events_read + 20 * len(holders) + 5 * offsets[-1]
    return words
