"""Level one: the label sets, enumerated as LCM enumerates closed itemsets, rarest label first.

A set carries nothing from its parent, so any thread or machine can visit it.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.runtime.kernels.index import Codes, Presence, Sequences
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled, push_all, span


class Extensions(NamedTuple):
    """The outside labels that are frequent among a set's holders."""

    labels: Integers
    supports: Integers


@inner
def common_holders(presence: Presence, labels: Integers) -> tuple[Codes, int]:
    """The sequences that hold all the labels, and the work that it took to find them."""
    holders, offsets, commonness = presence.holders, presence.holder_offsets, presence.commonness
    kept = holders[:0]
    done = -1
    work = 0
    for _ in range(len(labels)):
        label = -1
        for other in labels:
            if commonness[other] > done and (label < 0 or commonness[other] < commonness[label]):
                label = other
        theirs = holders[offsets[label] : offsets[label + 1]]
        work += 2 * len(kept) + 2 * min(len(theirs), 8 * len(kept))
        kept = theirs if done < 0 else _intersect(kept, theirs)
        done = commonness[label]
    return kept, work


@inner
def _intersect(few: Codes, many: Codes) -> Codes:
    both = np.empty(len(few) + 1, np.uint32)
    found = ours = theirs = 0
    stride = len(many) // (len(few) + 1)
    if stride < 6:
        while ours < len(few) and theirs < len(many):
            left, right = few[np.uint64(ours)], many[np.uint64(theirs)]
            both[np.uint64(found)] = left
            found += left == right
            ours += left <= right
            theirs += left >= right
        return both[:found]
    for sequence in few:
        while theirs + stride < len(many) and many[theirs + stride] < sequence:
            theirs += stride
        width = min(stride + 1, len(many) - theirs)
        while width > 1:
            half = width >> 1
            theirs += half * (many[theirs + half - 1] < sequence)
            width -= half
        both[found] = sequence
        found += many[theirs] == sequence
    return both[:found]


@inner
def frequent_extensions(
    presence: Presence,
    weights: Integers,
    holders: Codes,
    labels: Integers,
    min_support: int,
    tallies: Integers,
) -> tuple[Extensions, int]:
    """Count the other labels of the holders; also give the work."""
    contents, offsets, supports = presence.contents, presence.content_offsets, presence.supports
    counts, touched = tallies[0], tallies[1]
    touched_count = work = 0
    for sequence in holders:
        weight = weights[sequence]
        work += 10 + 2 * (offsets[sequence + 1] - offsets[sequence])
        for at in span(offsets, sequence):
            label = contents[at]
            if supports[label] < min_support:
                break
            touched[np.uint64(touched_count)] = label
            touched_count += counts[label] == 0
            counts[label] += weight
    return frequent_among(tallies, touched_count, labels, min_support), work


@inner
def new_tallies(label_count: int) -> Integers:
    """Scratch in two rows: a count for each label, all 0, and a list of the labels counted."""
    tallies = np.empty((2, label_count + 1), np.int64)
    for label in range(label_count):
        tallies[0, label] = 0
    return tallies


@inner
def frequent_among(
    tallies: Integers, touched_count: int, labels: Integers, min_support: int
) -> Extensions:
    """The counted labels that are frequent and not in `labels`. The counts go back to 0."""
    counts, touched = tallies[0], tallies[1]
    for label in labels:
        counts[label] = 0
    found = 0
    found_supports = np.empty(touched_count, np.int64)
    for at in range(touched_count):
        label = touched[at]
        if counts[label] >= min_support:
            touched[found], found_supports[found] = label, counts[label]
            found += 1
        counts[label] = 0
    return Extensions(touched[:found], found_supports[:found])


@inner
def weigh(sequences: Sequences, holders: Codes, max_size: int) -> tuple[int, int]:
    """The weight of the holders, and of those that are long enough for the maximum size."""
    support = long_enough = 0
    for sequence in holders:
        support += sequences.weights[sequence]
        if sequences.offsets[sequence + 1] - sequences.offsets[sequence] >= max_size:
            long_enough += sequences.weights[sequence]
    return support, long_enough


@inner
def floor_of(labels: Integers, commonness: Integers, root_size: int) -> int:
    """A set grows only by labels that are commoner than this: than the one added last."""
    return -1 if len(labels) == root_size else commonness[labels[-1]]


@inner
def close_labels(
    labels: Integers, extensions: Extensions, support: int, commonness: Integers, floor: int
) -> tuple[Integers, Extensions]:
    """Move the labels that all holders have into the set, or give none if another branch does."""
    closed = filled(len(labels) + len(extensions.labels), 0)
    size = left = 0
    for label in labels:
        size = insert_sorted(closed, size, label)
    for at in range(len(extensions.labels)):
        label = extensions.labels[at]
        if extensions.supports[at] < support:
            extensions.labels[left], extensions.supports[left] = label, extensions.supports[at]
            left += 1
        elif commonness[label] < floor:
            return closed[:0], extensions
        else:
            size = insert_sorted(closed, size, label)
    return closed[:size], Extensions(extensions.labels[:left], extensions.supports[:left])


@inner
def add_children(
    children: list[int],
    child_labels: list[int],
    parent: int,
    labels: Integers,
    extensions: Integers,
    commonness: Integers,
    floor: int,
) -> int:
    """Record the sets with one more label, and return the work."""
    work = 0
    for label in extensions:
        if commonness[label] > floor:
            children.append(parent)
            children.append(len(labels) + 1)
            push_all(child_labels, labels)
            child_labels.append(label)
            work += 100
    return work


@inner
def sorted_labels(labels: Integers) -> Integers:
    ordered = filled(len(labels), 0)
    for size in range(len(labels)):
        insert_sorted(ordered, size, labels[size])
    return ordered


@inner
def insert_sorted(labels: Integers, size: int, label: int) -> int:
    place = size
    while place and labels[place - 1] > label:
        labels[place] = labels[place - 1]
        place -= 1
    labels[place] = label
    return size + 1
