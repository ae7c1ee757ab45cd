"""Level two: every frequent choice of how many copies each label of a set has.

Unless only parallel episodes are sought, this level cannot skip choices that are not closed as
multisets: b -> a -> c is closed in `abac` and `baca`, although both hold a second a.
"""

from epiminer.core.episodes.table import MOST_VERTICES
from epiminer.core.ragged import Integers
from epiminer.paper.mining.orders import search_orders
from epiminer.paper.mining.projection import Words, share_outside_label
from epiminer.paper.mining.state import OUTCOME, TOO_LONG, Search, emit, may_go_on
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import filled, new_list, pop_into, push_all


@inner
def search_copies(search: Search, labels: Integers, words: Words, limit_binds: bool) -> None:
    """Emit all closed episodes on exactly these labels.

    `limit_binds` says that some may reach the maximum size, where spare vertices do not count.
    """
    max_size = search.bounds.max_size
    alive = filled(len(words.weights), 0)
    for word in range(len(alive)):
        alive[word] = word
    copies, firsts = filled(len(labels), 1), filled(len(labels) + 1, 0)
    stack = new_list()
    push_choice(stack, copies, 0, len(alive))
    count = 0
    while may_go_on(search, 50 + 2 * count) and len(stack):
        count, last_letter = stack.pop(), stack.pop()
        pop_into(stack, copies)
        count, support = _keep_holding(words, last_letter, copies[last_letter], alive, count)
        if support < search.bounds.min_support:
            continue
        size = number_vertices(copies, firsts)
        grows = share_outside_label(words.outside, alive, count)
        if search.bounds.parallel:
            grows |= _share_spare_copy(words, copies, last_letter, alive, count)
        if grows and not limit_binds:
            continue
        length = words.offsets[alive[0] + 1] - words.offsets[alive[0]]
        one_word = count == 1 and length <= max_size
        if (length if one_word else size) > MOST_VERTICES:
            search.tally[OUTCOME] = TOO_LONG
        elif one_word:
            # The only closed episode below is the word itself, if this branch leads to it.
            if (length == max_size or not grows) and leads_to(
                words.copies[alive[0]], copies, last_letter
            ):
                _emit_word(search, labels, words, alive[0])
        else:
            if size == max_size or not grows:
                search_orders(search, labels, firsts, words, alive, count)
            for letter in range(last_letter, len(labels) if size < max_size else 0):
                copies[letter] += 1
                push_choice(stack, copies, letter, count)
                copies[letter] -= 1


@inner
def push_choice(stack: list[int], copies: Integers, last_letter: int, words: int) -> None:
    """`words` tells the choice where its parent's words are."""
    push_all(stack, copies)
    stack.append(last_letter)
    stack.append(words)


@inner
def _keep_holding(
    words: Words, letter: int, wanted: int, alive: Integers, count: int
) -> tuple[int, int]:
    """Move the words with enough copies of a letter to the front; give their number and weight."""
    kept = support = 0
    for at in range(count):
        word = alive[at]
        if words.copies[word, letter] >= wanted:
            alive[at], alive[kept] = alive[kept], word
            support += words.weights[word]
            kept += 1
    return kept, support


@inner
def _share_spare_copy(
    words: Words, copies: Integers, last_letter: int, alive: Integers, count: int
) -> bool:
    """Whether all words have one more copy of a letter whose number is settled in this branch."""
    for letter in range(last_letter):
        at = 0
        while at < count and words.copies[alive[at], letter] > copies[letter]:
            at += 1
        if at == count:
            return True
    return False


@inner
def number_vertices(copies: Integers, firsts: Integers) -> int:
    """Number the vertices letter by letter, and return how many there are."""
    for letter in range(len(copies)):
        firsts[letter + 1] = firsts[letter] + copies[letter]
    return firsts[-1]  # type: ignore[no-any-return]


@inner
def leads_to(goal: Integers, copies: Integers, last_letter: int) -> bool:
    """Whether a choice of copies lies on the way to a larger one."""
    letter = 0
    while letter < last_letter and copies[letter] == goal[letter]:
        letter += 1
    return letter == last_letter


@inner
def _emit_word(search: Search, labels: Integers, words: Words, word: int) -> None:
    firsts = filled(len(labels) + 1, 0)
    predecessors = filled(number_vertices(words.copies[word], firsts), 0)
    seen = 0
    for place in range(words.offsets[word], words.offsets[word + 1]):
        first = firsts[words.letters[place]]
        vertex = first + words.copy_numbers[place]
        predecessors[vertex] = (1 << vertex) - (1 << first) if search.bounds.parallel else seen
        seen |= 1 << vertex
    emit(search, labels, firsts, predecessors, words.weights[word])
