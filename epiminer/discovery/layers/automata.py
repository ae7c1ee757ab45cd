"""An episode's machine as the kernels read it, and the slots in which a vertex could join it."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.order import Order, next_vertices
from epiminer.discovery.kernels.arrays import Automaton, Reals

MOST_VERTICES, MOST_STATES = 32, 256
State = tuple[int, int]
"""The vertices that are done, and those that may follow within the same moment, as masks."""


class Slots(NamedTuple):
    places: list[tuple[int, int]]
    """The vertices before the new one, and those after it, as masks."""
    states: Reals
    """For each slot and state, 1 if an event read in that state lies in the slot."""


def automaton_of(episode: Episode, codes: dict[str, int], strict_ties: bool) -> Automaton:
    distinct = list(dict.fromkeys(episode.labels))
    letters = tuple(map(distinct.index, episode.labels))
    labels = np.array([codes[label] for label in distinct], np.int64)
    return _unlabelled(episode.predecessors, letters, strict_ties)._replace(labels=labels)


def is_small_enough(episode: Episode) -> bool:
    return len(episode) <= MOST_VERTICES and _prefixes(episode.predecessors) is not None


def successors_of(order: Order) -> list[int]:
    vertices = range(len(order))
    return [sum(1 << v for v in vertices if order[v] >> u & 1) for u in vertices]


@lru_cache(maxsize=1 << 12)
def slots_of(order: Order) -> Slots:
    """After one vertex and before another, at an open end, and next to or beside a vertex."""
    everything, later = (1 << len(order)) - 1, successors_of(order)
    up_to = [mask | 1 << vertex for vertex, mask in enumerate(order)]
    onward = [mask | 1 << vertex for vertex, mask in enumerate(later)]
    places = {(0, 0), (everything, 0), (0, everything)}
    for u in range(len(order)):
        places |= {(up_to[u], 0), (0, onward[u]), (order[u], later[u])}
        places |= {(order[u], onward[u]), (up_to[u], later[u])}
        places |= {(up_to[u], onward[v]) for v in range(len(order)) if order[v] >> u & 1}
    listed = sorted(places)
    before, after = np.array(listed, np.int64).T[:, :, None]
    prefixes = np.array(list(_prefixes(order) or ()), np.int64)
    return Slots(listed, ((prefixes & before == before) & (prefixes & after == 0)).astype(float))


@lru_cache(maxsize=1 << 12)
def _prefixes(order: Order) -> dict[int, list[int]] | None:
    """Each prefix with the vertices that may come next, the small ones first. None if too many."""
    found: dict[int, list[int]] = {}
    layer = [0]
    while layer:
        found |= {prefix: next_vertices(order, prefix) for prefix in layer}
        layer = sorted({prefix | 1 << vertex for prefix in layer for vertex in found[prefix]})
        if len(found) + len(layer) > MOST_STATES:
            return None
    return found


@lru_cache(maxsize=1 << 12)
def _unlabelled(order: Order, letters: tuple[int, ...], strict_ties: bool) -> Automaton:
    prefixes = _prefixes(order)
    assert prefixes
    plain = {prefix: number for number, prefix in enumerate(prefixes)}
    following = np.repeat(np.arange(len(plain))[:, None], letters[-1] + 1, axis=1)
    enabled = {prefix: sum(1 << v for v in vertices) for prefix, vertices in prefixes.items()}
    orders = dict.fromkeys(prefixes, 0) | {0: 1}
    states: dict[int, set[int]] = {prefix: {enabled[prefix]} for prefix in prefixes}
    moves: list[tuple[int, State, State]] = []
    for prefix, vertices in prefixes.items():
        for vertex in vertices:
            target = prefix | 1 << vertex
            following[plain[prefix], letters[vertex]] = plain[target]
            orders[target] += orders[prefix]
            for allowed in (mask for mask in sorted(states[prefix]) if mask >> vertex & 1):
                left = allowed ^ 1 << vertex if strict_ties else enabled[target]
                states[target].add(left)
                moves.append((letters[vertex], (prefix, allowed), (target, left)))
    listed = [(prefix, allowed) for prefix in prefixes for allowed in sorted(states[prefix])]
    number = {state: place for place, state in enumerate(listed)}
    table = sorted((letter, -number[source], number[target]) for letter, source, target in moves)
    by_letter, sources, targets = np.array(table, np.int64).T.copy()
    return Automaton(
        len(order),
        np.empty(0, np.int64),
        np.bincount(letters),
        following,
        by_letter.searchsorted(np.arange(letters[-1] + 2)),
        -sources,
        targets,
        np.array([number[prefix, enabled[prefix]] for prefix, _ in listed], np.int64),
        math.log(orders[listed[-1][0]]),
    )
