"""A label set's runs, merged as far as counting by owner allows.

A *piece* is a word of some sequences, and a *party* is the pieces that those sequences have. All
sequences whose runs spell just one same word are one party. Any other is a party of its own.
An episode's support is the weight of the parties in which some piece covers it.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.mining.windows import END, FIRST, OWNER, START, STOP, Windows
from epiminer.runtime.kernels.index import Codes
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import distinct_rows, filled

# Columns of the pieces, after START and END. The pieces of a party stand together.
WORD, PARTY, WEIGHT = range(2, 5)
_MOST_OVERLAP = 32
"""Where a letter is in more words than this, comparing them would take quadratic time."""


class Pieces(NamedTuple):
    letters: Codes
    moments: Integers
    table: Integers


@inner
def merge_runs(windows: Windows, weights: Integers) -> tuple[Pieces, Integers]:
    """The pieces, and the piece of each run."""
    runs, word_of = windows.runs, _number_words(windows)
    table = np.empty((len(runs), 5), np.int64)
    piece_of = filled(len(runs), 0)
    # For each word its latest piece: first among the parties of one word, then among the others.
    latest = filled(2 * len(runs), -1)
    count = first = 0
    while first < len(runs):
        end, is_mixed = first + 1, False
        while end < len(runs) and runs[end, OWNER] == runs[first, OWNER]:
            is_mixed |= word_of[end] != word_of[first]
            end += 1
        party = count
        for run in range(first, end):
            slot = word_of[run] + is_mixed * len(runs)
            if latest[slot] < is_mixed * party:
                latest[slot] = count
                table[count, START], table[count, END] = runs[run, START], runs[run, END]
                table[count, WORD], table[count, PARTY] = word_of[run], party
                table[count, WEIGHT] = is_mixed * weights[runs[run, OWNER]]
                count += 1
            piece_of[run] = latest[slot]
        if not is_mixed:
            table[piece_of[first], WEIGHT] += weights[runs[first, OWNER]]
        first = end
    return Pieces(windows.letters, windows.moments, table[:count]), piece_of


@inner
def _number_words(windows: Windows) -> Integers:
    """A number for each run. Two that share one have the same letters and ties."""
    letters, moments, runs = windows
    offsets = filled(len(runs) + 1, 0)
    for run in range(len(runs)):
        offsets[run + 1] = offsets[run] + runs[run, END] - runs[run, START]
    if offsets[-1] > _MOST_OVERLAP * len(letters):
        return first_numbers(len(runs))
    spelt = np.empty(offsets[-1], np.uint32)
    for run in range(len(runs)):
        start = runs[run, START]
        for at in range(start, runs[run, END]):
            is_tied = at > start and moments[at] == moments[at - 1]
            spelt[offsets[run] + at - start] = 2 * letters[at] + is_tied
    return distinct_rows(spelt, offsets)[0]


@inner
def first_numbers(count: int) -> Integers:
    numbers = np.empty(count, np.int64)
    for number in range(count):
        numbers[number] = number
    return numbers


@inner
def outside_labels(
    events: Codes,
    runs: Integers,
    piece_of: Integers,
    piece_count: int,
    outside: Integers,
    bit_of: Integers,
) -> Integers:
    """For each piece, a bit for each `outside` label that all its sequences have beside that word.

    `bit_of` is scratch, all -1.
    """
    blocks = (len(outside) + 63) // 64
    for bit in range(len(outside)):
        bit_of[outside[bit]] = bit
    # What the piece's earlier sequences share, and what the one in hand has shown so far.
    shared = filled(piece_count * blocks, -1).reshape(piece_count, blocks)
    shown = filled(piece_count * blocks, -1).reshape(piece_count, blocks)
    in_hand = filled(piece_count, -1)
    held, held_bits = filled(len(outside), 0), filled(blocks, 0)
    first = stop = 0
    for run in range(len(runs)):
        piece, left = piece_of[run], 0
        for block in range(blocks):
            if in_hand[piece] != runs[run, OWNER]:
                shared[piece, block] &= shown[piece, block]
                shown[piece, block] = 0
            left |= shared[piece, block]
        in_hand[piece] = runs[run, OWNER]
        if left:
            _slide(events[first : min(stop, runs[run, FIRST])], -1, bit_of, held, held_bits)
            first = runs[run, FIRST]
            _slide(events[max(first, stop) : runs[run, STOP]], 1, bit_of, held, held_bits)
            stop = runs[run, STOP]
            for block in range(blocks):
                shown[piece, block] |= held_bits[block]
    for piece in range(piece_count):
        for block in range(blocks):
            shared[piece, block] &= shown[piece, block]
    for label in outside:
        bit_of[label] = -1
    return shared


@inner
def _slide(events: Codes, step: int, bit_of: Integers, held: Integers, held_bits: Integers) -> None:
    """Count events into a stretch or out of it, and keep a bit for each label that it holds."""
    for label in events:
        bit = bit_of[label]
        if bit >= 0:
            held_bits[bit >> 6] ^= (held[bit] == (step < 0)) << (bit & 63)
            held[bit] += step


@inner
def count_copies(pieces: Pieces, piece: int, letter: int, most: int) -> int:
    """How many copies of a letter an episode can have in a piece: one a moment, up to `most`."""
    copies, moment = 0, -1
    for at in range(pieces.table[piece, START], pieces.table[piece, END]):
        if pieces.letters[at] == letter and pieces.moments[at] > moment:
            copies, moment = copies + 1, pieces.moments[at]
            if copies == most:
                break
    return copies


@inner
def spell_one_word(pieces: Pieces, alive: Integers) -> bool:
    at = 1
    while at < len(alive) and pieces.table[alive[at], WORD] == pieces.table[alive[0], WORD]:
        at += 1
    return at == len(alive)


@inner
def first_list(alive: Integers) -> Integers:
    """A trail of lists of pieces, with `alive` at 0. Each list follows its own length.

    Pieces must stay in order, so a child in the search writes its list after its parent's.
    """
    trail = np.empty(4 * len(alive) + 4, np.int64)
    trail[0] = len(alive)
    for at in range(len(alive)):
        trail[1 + at] = alive[at]
    return trail


@inner
def next_list(trail: Integers, parent: int) -> tuple[Integers, Integers, int]:
    """The trail with room after the list at `parent`, that list, and where the next one goes."""
    child = parent + 1 + trail[parent]
    if len(trail) <= child + trail[parent]:
        longer = np.empty(2 * len(trail), np.int64)
        for at in range(child):
            longer[at] = trail[at]
        trail = longer
    return trail, trail[parent + 1 : child], child
