"""The supporting sequences of a label set, cut down to its labels.

A label's place in the set is its *letter*, and a cut-down sequence is a *word*. Many sequences
give the same word, so the lower levels of the search see few, each with a weight.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.runtime.kernels.index import Codes, Presence, Sequences
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled, span


class Words(NamedTuple):
    letters: Codes
    offsets: Integers
    weights: Integers
    copy_numbers: Integers
    """For each letter, how many equal ones come before it in its word."""
    copies: Integers
    """How often each word (row) has each letter (column)."""
    outside: Integers
    """For each word, a bit for each frequent outside label that all its sequences hold."""


@inner
def project(
    sequences: Sequences, holders: Codes, labels: Integers, letter_of: Integers
) -> tuple[Codes, Integers, int]:
    """The word of each holder, and the number of events read. `letter_of` is scratch, all -1."""
    events, offsets = sequences.events, sequences.offsets
    event_count = 0
    for sequence in holders:
        event_count += offsets[sequence + 1] - offsets[sequence]
    for letter in range(len(labels)):
        letter_of[labels[letter]] = letter
    letters = np.empty(event_count + 1, np.uint32)
    word_offsets = filled(len(holders) + 1, 0)
    used = 0
    for holder in range(len(holders)):
        for place in span(offsets, holders[holder]):
            letter = letter_of[events[place]]
            letters[np.uint64(used)] = letter
            used += letter >= 0
        word_offsets[holder + 1] = used
    for label in labels:
        letter_of[label] = -1
    return letters, word_offsets, event_count


@inner
def merge_words(
    letters: Codes, offsets: Integers, firsts: Integers, letter_count: int, outside_count: int
) -> Words:
    """The distinct words, which start at `firsts`, with no weight and every outside bit set."""
    word_count = len(firsts)
    words = Words(
        np.empty(offsets[-1], np.uint32),
        filled(word_count + 1, 0),
        filled(word_count, 0),
        np.empty(offsets[-1], np.int64),
        np.zeros((word_count, letter_count), np.int64),
        np.empty((word_count, (outside_count + 63) // 64), np.int64),
    )
    used = 0
    for word in range(word_count):
        for place in range(offsets[firsts[word]], offsets[firsts[word] + 1]):
            words.letters[used] = letters[place]
            words.copy_numbers[used] = words.copies[word, letters[place]]
            words.copies[word, letters[place]] += 1
            used += 1
        words.offsets[word + 1] = used
        for block in range(words.outside.shape[1]):
            words.outside[word, block] = -1
    return words


@inner
def mark_outside(
    presence: Presence,
    holders: Codes,
    word_of: Integers,
    outside: Integers,
    bit_of: Integers,
    words: Words,
) -> None:
    """Clear each word's bits for the labels that a sequence lacks. `bit_of` is scratch, all -1."""
    rarest = len(presence.commonness)
    for bit in range(len(outside)):
        bit_of[outside[bit]] = bit
        rarest = min(rarest, presence.commonness[outside[bit]])
    held = filled(words.outside.shape[1], 0)
    for holder in range(len(holders)):
        word, sequence = word_of[holder], holders[holder]
        left = 0
        for block in range(len(held)):
            left |= words.outside[word, block]
        if left == 0:
            continue
        for at in span(presence.content_offsets, sequence):
            label = presence.contents[at]
            if presence.commonness[label] < rarest:
                break
            if bit_of[label] >= 0:
                held[bit_of[label] >> 6] |= 1 << (bit_of[label] & 63)
        for block in range(len(held)):
            words.outside[word, block] &= held[block]
            held[block] = 0
    for label in outside:
        bit_of[label] = -1


@inner
def share_outside_label(outside: Integers, alive: Integers, count: int) -> bool:
    """Whether one outside label is in all sequences of the first `count` words of `alive`."""
    for block in range(outside.shape[1]):
        shared = -1
        for at in range(count):
            shared &= outside[alive[at], block]
            if shared == 0:
                break
        if shared != 0:
            return True
    return False
