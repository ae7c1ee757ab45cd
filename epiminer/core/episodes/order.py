"""Partial orders on vertices 0..n-1, held as one bit mask of predecessors a vertex."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from epiminer.core.errors import InputError, LimitError

Order = tuple[int, ...]
Edge = tuple[int, int]
_WIDEST_LAYER = 1 << 15


def members(mask: int) -> Iterator[int]:
    """The vertices in a mask, in rising order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def transitive_closure(size: int, edges: Iterable[Edge]) -> Order:
    predecessors = [0] * size
    for source, target in edges:
        predecessors[target] |= 1 << source
    for middle in range(size):
        for vertex in range(size):
            if predecessors[vertex] >> middle & 1:
                predecessors[vertex] |= predecessors[middle]
    if any(mask >> vertex & 1 for vertex, mask in enumerate(predecessors)):
        raise InputError("the episode has a cycle; remove one of the edges on it")
    return tuple(predecessors)


@lru_cache(maxsize=1 << 14)
def transitive_reduction(order: Order) -> tuple[Edge, ...]:
    edges: list[Edge] = []
    for target, mask in enumerate(order):
        implied = 0
        for middle in members(mask):
            implied |= order[middle]
        edges += ((source, target) for source in members(mask & ~implied))
    return tuple(sorted(edges))


@lru_cache(maxsize=1 << 14)
def topological(order: Order) -> tuple[int, ...]:
    # In a transitively closed order a vertex has more predecessors than any of its own.
    return tuple(sorted(range(len(order)), key=lambda vertex: order[vertex].bit_count()))


@lru_cache(maxsize=1 << 14)
def renumbered(order: Order, vertices: tuple[int, ...]) -> Order:
    """The order among `vertices`, numbered by their place in that tuple."""
    return tuple(
        sum(1 << place for place, other in enumerate(vertices) if order[vertex] >> other & 1)
        for vertex in vertices
    )


def next_vertices(order: Order, prefix: int) -> list[int]:
    """The vertices that may come straight after those in the mask `prefix`."""
    return [v for v, mask in enumerate(order) if not prefix >> v & 1 and mask & ~prefix == 0]


@lru_cache(maxsize=1 << 8)
def completions(order: Order) -> dict[int, int]:
    """For each prefix, as a mask, the number of allowed ways to order the other vertices."""
    layers = [{0}]
    for _ in order:
        layers.append({p | 1 << v for p in layers[-1] for v in next_vertices(order, p)})
        if len(layers[-1]) > _WIDEST_LAYER:
            raise LimitError("the episode allows too many orders to count; give it more edges")
    ways = dict.fromkeys(layers.pop(), 1)
    for layer in reversed(layers):
        ways |= {p: sum(ways[p | 1 << v] for v in next_vertices(order, p)) for p in layer}
    return ways
