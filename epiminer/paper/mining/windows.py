"""The windows that hold a label set: under limits, they take the place of its sequences.

Only a window that no other contains matters. Neighbouring windows that hold the same events of the
set are one *run*, and a run's events of the set are its *word*.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.mining.label_sets import Extensions, frequent_among
from epiminer.runtime.kernels.index import Codes, Limits, Occurrences, Sequences
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled

# Columns of the runs. The word is `letters[START:END]`. Some window of the run has each place of
# `events[FIRST:STOP]`, and every one has `events[CORE_FIRST:CORE_STOP]`. No column ever falls.
START, END, OWNER, FIRST, STOP, CORE_FIRST, CORE_STOP = range(7)


class Windows(NamedTuple):
    letters: Codes
    moments: Integers
    """For each letter."""
    runs: Integers


@inner
def find_windows(
    sequences: Sequences,
    occurrences: Occurrences,
    limits: Limits,
    labels: Integers,
    letter_of: Integers,
) -> tuple[Windows, int]:
    """The runs, and the work that it took to find them. `letter_of` is scratch, all -1.

    Each such window holds the rarest label, so only the surroundings of that one are read.
    """
    events, starts = sequences.events, limits.window_starts
    anchors, room, work = _anchors(occurrences, starts, labels)
    for letter in range(len(labels)):
        letter_of[labels[letter]] = letter
    letters, places = np.empty(room, np.uint32), np.empty(room, np.int64)
    runs = np.empty((2 * room, 7), np.int64)
    held, missing = filled(len(labels), 0), len(labels)
    stop = oldest = used = found = read = 0
    for anchor in anchors:
        stop = max(stop, starts[anchor])
        while stop < len(events) and starts[np.uint64(stop)] <= anchor:
            first, letter = starts[np.uint64(stop)], letter_of[events[np.uint64(stop)]]
            if letter >= 0:
                letters[used], places[used] = letter, stop
                missing -= held[letter] == 0
                held[letter] += 1
                used += 1
            stop += 1
            read += 1
            if missing or (stop < len(events) and starts[np.uint64(stop)] == first):
                continue
            while oldest < used and places[oldest] < first:
                held[letters[oldest]] -= 1
                missing += held[letters[oldest]] == 0
                oldest += 1
            if missing:
                continue
            if not found or runs[found - 1, START] < oldest or runs[found - 1, END] < used:
                runs[found, START], runs[found, END] = oldest, used
                runs[found, OWNER] = occurrences.owners[anchor]
                runs[found, FIRST], runs[found, CORE_STOP] = first, stop
                found += 1
            runs[found - 1, CORE_FIRST], runs[found - 1, STOP] = first, stop
    for label in labels:
        letter_of[label] = -1
    for at in range(used):
        places[at] = limits.moments[places[at]]
    work += 300 + 2 * read + 15 * (used + found)
    return Windows(letters[:used], places[:used], runs[:found]), work


@inner
def _anchors(occurrences: Occurrences, starts: Codes, labels: Integers) -> tuple[Codes, int, int]:
    """The places of the rarest label that have each other label in reach.

    Also gives how often all the labels occur, and the work.
    """
    places, offsets = occurrences.places, occurrences.place_offsets
    rarest, total = labels[0], 0
    for label in labels:
        total += offsets[label + 1] - offsets[label]
        if offsets[label + 1] - offsets[label] < offsets[rarest + 1] - offsets[rarest]:
            rarest = label
    anchors, work = places[offsets[rarest] : offsets[rarest + 1]], 0
    for label in labels:
        if label != rarest:
            theirs = places[offsets[label] : offsets[label + 1]]
            work += 30 + 3 * len(anchors) + 2 * min(len(theirs), 4 * len(anchors))
            anchors = _in_reach(anchors, theirs, starts)
    return anchors, total, work


@inner
def _in_reach(few: Codes, many: Codes, starts: Codes) -> Codes:
    """Those of a few places that share a window with one of many."""
    kept = np.empty(len(few), np.uint32)
    found = theirs = 0
    stride = len(many) // (len(few) + 1) + 1
    for place in few:
        first = starts[place]
        while theirs + stride < len(many) and many[np.uint64(theirs + stride)] < first:
            theirs += stride
        width = min(stride + 1, len(many) - theirs)
        while width > 1:
            half = width >> 1
            theirs += half * (many[np.uint64(theirs + half - 1)] < first)
            width -= half
        kept[np.uint64(found)] = place
        nearest = many[np.uint64(theirs)]
        found += (first <= nearest) & (starts[nearest] <= place)
    return kept[:found]


@inner
def weigh_owners(weights: Integers, runs: Integers, length: int) -> int:
    """The weight of the sequences with a run of at least this many events."""
    support, counted = 0, -1
    for run in range(len(runs)):
        if runs[run, OWNER] != counted and runs[run, STOP] - runs[run, FIRST] >= length:
            counted = runs[run, OWNER]
            support += weights[counted]
    return support


@inner
def frequent_neighbours(
    sequences: Sequences,
    runs: Integers,
    labels: Integers,
    min_support: int,
    tallies: Integers,
    last_owner: Integers,
) -> tuple[Extensions, int]:
    """Count the other labels of the windows by owner; also give the work.

    `tallies` is scratch as for `frequent_among`, and `last_owner` is scratch, all -1.
    """
    counts, touched = tallies[0], tallies[1]
    touched_count = stop = read = 0
    for run in range(len(runs)):
        owner, first = runs[run, OWNER], max(stop, runs[run, FIRST])
        weight, stop = sequences.weights[owner], runs[run, STOP]
        read += stop - first
        for label in sequences.events[first:stop]:
            touched[np.uint64(touched_count)] = label
            touched_count += counts[label] == 0
            counts[label] += weight * (last_owner[label] != owner)
            last_owner[label] = owner
    for at in range(touched_count):
        last_owner[touched[at]] = -1
    return frequent_among(tallies, touched_count, labels, min_support), 3 * read


@inner
def is_in_every_window(events: Codes, runs: Integers, label: int) -> bool:
    """Whether all windows of each run share an event with this label."""
    place = -1
    for run in range(len(runs)):
        if place < runs[run, CORE_FIRST]:
            place = runs[run, CORE_STOP] - 1
            while events[place] != label:
                place -= 1
                if place < runs[run, CORE_FIRST]:
                    return False
    return True
