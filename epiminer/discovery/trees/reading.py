"""From words to a tree, from the top down."""

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.core.routines.routine import Routine, choice, loop, optional, ordered, serial, step
from epiminer.discovery.trees.loops import loop_groups, repeating, rounds_of, with_copies
from epiminer.discovery.trees.parts import in_series, meeting, orders_in, side_by_side
from epiminer.discovery.trees.words import Tolerance, Words, are_few, components

_WORTH_MERGING = 2000
_RARE = 0.03
"""What is rarer than this must have a place in the order, and cannot come anywhere."""


def tree_of(words: Words, tolerance: Tolerance) -> Routine:
    words = with_copies(words.merged() if len(words.numbers) > _WORTH_MERGING else words, tolerance)
    if len(words.labels) == 1:
        only = step(words.labels[0])
        return loop(only) if repeating(words, tolerance)[0] else only
    if (branches := components(meeting(words, tolerance))).any():
        return _choice(words, branches, tolerance)
    if not (groups := loop_groups(words, tolerance)).any():
        if found := _loop(words, tolerance):
            return found
        groups = np.arange(len(words.labels))
    units = words.grouped(groups)
    orders = orders_in(units, tolerance)
    if (places := in_series(units, orders, tolerance)).any():
        return serial(_parts(words, places[groups], tolerance))
    branches = side_by_side(units, orders, tolerance)[groups]
    is_rare = words.grouped(branches).holders < max(_RARE * words.total, min(words.total / 5, 10))
    if is_rare.any() and not is_rare.all():
        return tree_of(words.of_symbols(~is_rare[branches]), tolerance)
    return ordered(_parts(words, branches, tolerance), _between_copies(words, branches))


def _parts(words: Words, groups: Integers, tolerance: Tolerance) -> list[Routine]:
    each = [words.of_symbols(groups == group) for group in range(groups.max() + 1)]
    return [_part(own, words.total, tolerance) for own in each]


def _part(words: Words, total: float, tolerance: Tolerance) -> Routine:
    """`total` also counts the words that lack the part."""
    part = tree_of(words, tolerance)
    return part if are_few(total - words.total, total, tolerance.presence) else optional(part)


def _between_copies(words: Words, branches: Integers) -> list[tuple[int, int]]:
    """They were numbered in their order, and never stand side by side."""
    labels, own = words.labels, branches.tolist()
    pairs = [(a, b) for b in range(len(labels)) for a in range(b) if labels[a] == labels[b]]
    return [(own[a], own[b]) for a, b in pairs if own[a] != own[b]]


def _choice(words: Words, branches: Integers, tolerance: Tolerance) -> Routine:
    """A word belongs to the branch that has most of its steps."""
    taken = words.grouped(branches).spans.counts.argmax(axis=1)[words.numbers]
    own = branches[words.symbols]
    parts = [tree_of(words.only((own == taken) & (own == b)), tolerance) for b in np.unique(taken)]
    for part in parts:
        # `((a | b) -> (x)? | c)` is easier to read as one choice, and says hardly more.
        if part.kind == "order" and part.parts[0].kind == "choice":
            first, *rest = part.parts
            if all(each.optional for each in rest) and all(m & 1 for m in part.predecessors[1:]):
                whole = choice([first, *(other for other in parts if other is not part)])
                return ordered([whole, *rest], part.edges)
    return choice(parts)


def _loop(words: Words, tolerance: Tolerance) -> Routine | None:
    """None unless its body has a part that always comes, and its rounds can be told apart."""
    rounds, ways_back, again = rounds_of(words, tolerance)
    inside = tolerance._replace(presence=max(tolerance))  # a loop in a loop must be clearer
    if again <= 0 or (body := tree_of(rounds, inside)).may_be_empty:
        return None
    if not ways_back and _is_a_jumble(body):
        return None
    return loop(body, _part(ways_back, again, tolerance) if ways_back else None)


def _is_a_jumble(body: Routine) -> bool:
    """Whether steps repeat by themselves where a round begins or ends, and beside others."""
    if not forks_in(body):
        return False
    middle = {source for source, _ in body.edges} & {target for _, target in body.edges}
    outer = [part for place, part in enumerate(body.parts) if place not in middle]
    return any(node.kind == "loop" and len(node.steps) == 1 for p in outer for node in p.nodes)


def forks_in(part: Routine) -> int:
    """How many of its own parts start a further branch."""
    return sum(not mask >> place & 1 for place, mask in enumerate(part.predecessors[1:]))
