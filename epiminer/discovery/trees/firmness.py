"""A routine must be firm. Left free, the likelihood makes blobs of optional steps."""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress

import numpy as np

from epiminer.core.episodes.order import renumbered, transitive_reduction
from epiminer.core.errors import InputError
from epiminer.core.routines.routine import Routine, ordered, required
from epiminer.discovery.trees.reading import forks_in, tree_of
from epiminer.discovery.trees.words import Flags, Tolerance, Words, components


def firm_routines(
    words: Words, tolerances: Iterable[tuple[float, float]], containing: Set[str] = frozenset()
) -> list[Routine]:
    """For each tolerance, the firm routine that has most of the events.

    Stray events blur "never" and "nearly all", so several are tried, and the likelihood judges.
    """
    words, found = words.merged(), []
    events = words.weights @ words.spans.counts
    for tolerance in tolerances if len(words.labels) > 1 else ():
        with suppress(InputError):  # too many steps, or copies that cannot be ordered
            firm = _firm_in(tree_of(words, Tolerance(*tolerance)), words)
            if routines := [each for each in firm if containing <= {*each.steps}]:
                found.append(max(routines, key=lambda each: events @ _symbols(each, words)))
    return list(dict.fromkeys(found))


def is_blob(routine: Routine) -> bool:
    """Whether it has more optional parts than steps to hold on to.

    In a log that it explains whole, that is what the process is like. Elsewhere it is words or
    clicks that merely keep company.
    """
    sure = [part for part in routine.parts if not part.may_be_empty]
    anchors = sum(not any(map(_is_like_a_burst, part.nodes)) for part in sure)
    options = sum(node.optional for node in routine.nodes)
    steps = sum(node.kind == "step" and not node.optional for node in routine.nodes)
    return anchors < 2 or 2 * len(sure) < len(routine.parts) or options > steps


def _is_like_a_burst(node: Routine) -> bool:
    return node.kind == "loop" and len(node.parts) == 1 and not node.parts[0].edges


def nesting(routine: Routine, depth: int = 0) -> int:
    """How hard it is to read: its forks, its bare loops, and how deep loops and options lie."""
    levels = (routine.kind == "loop") + (routine.optional and routine.kind in ("order", "loop"))
    is_bare = routine.kind == "loop" and len(routine.parts) == 1
    inner = sum(nesting(part, depth + levels) for part in routine.parts)
    return forks_in(routine) + is_bare + levels * depth + inner


def _symbols(routine: Routine, words: Words) -> Flags:
    return np.isin(words.labels, routine.steps)


def _firm_in(tree: Routine, words: Words) -> Iterator[Routine]:
    """What merely alternates, repeats or runs side by side is several routines, or occurrences."""
    tree = required(tree)
    if tree.kind != "order":
        for part in tree.parts if tree.kind == "choice" or len(tree.parts) == 1 else ():
            yield from _firm_in(part, words)
        return
    precedes = np.zeros((len(tree.parts),) * 2, bool)
    for later, mask in enumerate(tree.predecessors):
        precedes[:, later] = [mask >> earlier & 1 for earlier in range(len(precedes))]
    are_single_steps = not precedes.any() and not any(part.parts for part in tree.parts)
    if (branches := components(precedes)).any() and not are_single_steps:
        for branch in range(branches.max() + 1):
            yield from _firm_in(_only(tree, branches == branch), words)
        return
    is_sure = np.array([not part.may_be_empty for part in tree.parts])
    if (is_apart := _wandering(tree, precedes | precedes.T, is_sure)).any():
        yield from _firm_in(_only(tree, ~is_apart), words)
        return
    own = words.of_symbols(_symbols(tree, words))
    shares = [own.weights @ own.has[:, _symbols(part, own)].any(axis=1) for part in tree.parts]
    is_usual = np.array(shares) >= own.total / 2
    is_ordered = precedes[np.ix_(is_usual, is_usual)].any()
    if is_sure.any() and is_usual.sum() > 1 and (is_ordered or are_single_steps):
        yield tree


def _wandering(tree: Routine, is_ordered: Flags, is_sure: Flags) -> Flags:
    """Optional sequences that come anywhere beside half of the routine are rows of their own."""
    is_sequence = np.array([part.optional and part.kind == "order" for part in tree.parts])
    beside = ~is_ordered & ~np.eye(len(is_sure), dtype=bool)
    return np.asarray(is_sequence & (beside[:, is_sure].sum(axis=1) >= max(is_sure.sum() / 2, 2)))


def _only(tree: Routine, is_kept: Flags) -> Routine:
    kept = tuple(np.flatnonzero(is_kept).tolist())
    edges = transitive_reduction(renumbered(tree.predecessors, kept))
    return ordered([tree.parts[part] for part in kept], edges)
