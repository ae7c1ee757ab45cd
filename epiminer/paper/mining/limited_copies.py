"""Level two under limits: the search of `copies`, on pieces."""

from epiminer.core.episodes.table import MOST_VERTICES
from epiminer.core.ragged import Integers
from epiminer.paper.mining.copies import leads_to, number_vertices, push_choice
from epiminer.paper.mining.limited_orders import search_limited_orders
from epiminer.paper.mining.pieces import (
    PARTY,
    WEIGHT,
    Pieces,
    count_copies,
    first_list,
    first_numbers,
    next_list,
    spell_one_word,
)
from epiminer.paper.mining.projection import share_outside_label
from epiminer.paper.mining.state import OUTCOME, TOO_LONG, Search, may_go_on
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled, new_list, pop_into


@inner
def search_limited_copies(
    search: Search, labels: Integers, pieces: Pieces, outside: Integers, limit_binds: bool
) -> None:
    """Emit all closed episodes on exactly these labels."""
    max_size = search.bounds.max_size
    copies, in_word = filled(len(labels), 1), filled(len(labels), 0)
    firsts = filled(len(labels) + 1, 0)
    trail, stack = first_list(first_numbers(len(pieces.table))), new_list()
    push_choice(stack, copies, 0, 0)
    work = 200
    while may_go_on(search, work) and len(stack):
        trail, tried, own = next_list(trail, stack.pop())
        last_letter = stack.pop()
        pop_into(stack, copies)
        room = trail[own + 1 :]
        count, support = _keep_holding(pieces, last_letter, copies[last_letter], tried, room)
        alive, trail[own] = room[:count], count
        work = 80 + (4 + 2 * len(labels) * copies[last_letter]) * len(tried)
        if support < search.bounds.min_support:
            continue
        grows = share_outside_label(outside, alive, count)
        if grows and not limit_binds:
            continue
        chosen, is_one_word = copies, False
        if spell_one_word(pieces, alive):
            for letter in range(len(labels)):
                in_word[letter] = count_copies(pieces, alive[0], letter, MOST_VERTICES + 1)
            is_one_word = number_vertices(in_word, firsts) <= max_size
            # Then the only closed episode below is the word itself, if this branch leads to it.
            chosen = in_word if is_one_word else copies
        size = number_vertices(chosen, firsts)
        if size > MOST_VERTICES:
            search.tally[OUTCOME] = TOO_LONG
            continue
        if (size == max_size or not grows) and leads_to(chosen, copies, last_letter):
            search_limited_orders(search, labels, firsts, pieces, outside, alive)
        if size < max_size and not is_one_word:
            for letter in range(last_letter, len(labels)):
                copies[letter] += 1
                push_choice(stack, copies, letter, own)
                copies[letter] -= 1


@inner
def _keep_holding(
    pieces: Pieces, letter: int, wanted: int, tried: Integers, alive: Integers
) -> tuple[int, int]:
    """List the pieces with enough copies of a letter in `alive`; give their number and support."""
    kept = support = 0
    party = -1
    for piece in tried:
        if wanted == 1 or count_copies(pieces, piece, letter, wanted) == wanted:
            support += pieces.table[piece, WEIGHT] * (pieces.table[piece, PARTY] != party)
            alive[kept], party = piece, pieces.table[piece, PARTY]
            kept += 1
    return kept, support
