"""Where the vertices and edges of a drawing go. It depends on the shape alone, not on labels.

This is Sugiyama's layered method. An edge gets a waypoint in each layer that it skips, which
keeps a lane free there, so no edge can pass through a vertex.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain, combinations, pairwise
from math import floor
from typing import NamedTuple

from epiminer.core.episodes.order import Edge, members, topological, transitive_closure

_SWEEPS = 8
_WAYPOINT_BREADTH = 0.5


class Layout(NamedTuple):
    """A drawing in plain numbers. Edges run from lower layers to higher ones."""

    layers: tuple[int, ...]
    """Each vertex's step along the drawing, from 0."""
    lanes: tuple[float, ...]
    """Each vertex's place across it, from 0. In one layer they are at least 1 apart."""
    routes: tuple[tuple[float, ...], ...]
    """For each edge, its lane in every layer from its source's to its target's."""


def split(size: int, edges: Sequence[Edge]) -> tuple[int, tuple[Edge, ...]]:
    """The graph with vertex `size + i` in the middle of edge i, to keep room for a text."""
    halves = (((source, v), (v, target)) for v, (source, target) in enumerate(edges, size))
    return size + len(edges), tuple(chain.from_iterable(halves))


@lru_cache(maxsize=1 << 12)
def lay_out(size: int, edges: tuple[Edge, ...]) -> Layout:
    layer_of = _layers(size, edges)
    paths = []
    for source, target in edges:
        skipped = range(layer_of[source] + 1, layer_of[target])
        paths.append([source, *range(len(layer_of), len(layer_of) + len(skipped)), target])
        layer_of += skipped
    neighbours: list[list[int]] = [[] for _ in layer_of]
    for one, other in (step for path in paths for step in pairwise(path)):
        neighbours[one].append(other)
        neighbours[other].append(one)
    lane_of: dict[int, float] = {}
    for nodes in _components(neighbours):
        lanes = _Component(nodes, layer_of, neighbours, size).lanes()
        shift = max(lane_of.values(), default=-1.0) + 1 - min(lanes.values())
        lane_of |= {node: lane + shift for node, lane in lanes.items()}
    return Layout(
        tuple(layer_of[:size]),
        tuple(lane_of[vertex] for vertex in range(size)),
        tuple(tuple(lane_of[node] for node in path) for path in paths),
    )


def _layers(size: int, edges: tuple[Edge, ...]) -> list[int]:
    """Each vertex as early as it can be, then later where that shortens more edges than not."""
    order = transitive_closure(size, edges)
    layers = [0] * size
    for vertex in topological(order):
        layers[vertex] = max((layers[before] + 1 for before in members(order[vertex])), default=0)
    for vertex in reversed(topological(order)):
        following = [layers[target] for source, target in edges if source == vertex]
        if len(following) > sum(target == vertex for _, target in edges):
            layers[vertex] = min(following) - 1
    return layers


def _components(neighbours: list[list[int]]) -> Iterator[list[int]]:
    seen: set[int] = set()
    for start in range(len(neighbours)):
        if start not in seen:
            nodes = [start]
            seen.add(start)
            for node in nodes:
                nodes += [other for other in neighbours[node] if other not in seen]
                seen.update(neighbours[node])
            yield sorted(nodes)


class _Component:
    """The connected nodes, layer by layer. Nodes from `size` on are waypoints."""

    def __init__(
        self, nodes: list[int], layer_of: list[int], neighbours: list[list[int]], size: int
    ) -> None:
        self.layer_of = layer_of
        self.neighbours = neighbours
        self.size = size
        by_layer = defaultdict(list)
        for node in nodes:
            by_layer[layer_of[node]].append(node)
        self.layers = [by_layer[layer] for layer in sorted(by_layer)]
        self.lane: dict[int, float] = {}

    def lanes(self) -> dict[int, float]:
        """Of the orders that sweeps reach, the one with the fewest crossings, straightened."""
        self._centre()
        tried = [(self._crossings(), self.layers)]
        while tried[-1][0] and len(tried) <= _SWEEPS:
            self._reorder(side=-1 if len(tried) % 2 else 1)
            tried.append((self._crossings(), self.layers))
        self.layers = min(tried, key=lambda attempt: attempt[0])[1]
        self._centre()
        for _ in range(_SWEEPS):
            for layer in self.layers + self.layers[::-1]:
                self._place(layer, [self._pull(node, (-1, 1)) for node in layer])
        return self.lane

    def _centre(self) -> None:
        for layer in self.layers:
            self._place(layer, [0.0] * len(layer))

    def _reorder(self, side: int) -> None:
        """Sort each layer by where its neighbours on one side are, starting from that side."""
        self.layers = [list(layer) for layer in self.layers]
        for layer in self.layers[::-side]:
            layer.sort(key=lambda node: self._pull(node, (side,)))
            self._place(layer, [0.0] * len(layer))

    def _linked(self, node: int, sides: tuple[int, ...]) -> list[int]:
        layer = self.layer_of[node]
        return [other for other in self.neighbours[node] if self.layer_of[other] - layer in sides]

    def _pull(self, node: int, sides: tuple[int, ...]) -> float:
        lanes = [self.lane[other] for other in self._linked(node, sides) or [node]]
        return sum(lanes) / len(lanes)

    def _crossings(self) -> int:
        total = 0
        for layer in self.layers:
            ends = [[self.lane[end] for end in self._linked(node, (1,))] for node in layer]
            for upper, lower in combinations(ends, 2):
                total += sum(one > other for one in upper for other in lower)
        return total

    def _place(self, layer: list[int], wanted: list[float]) -> None:
        """Keep the order and the distances, as near to `wanted` as least squares allows."""
        breadths = [1 if node < self.size else _WAYPOINT_BREADTH for node in layer]
        offsets = [0.0, *accumulate((one + other) / 2 for one, other in pairwise(breadths))]
        # Less their offsets the lanes need only rise, so neighbours out of order share a mean.
        pools: list[list[float]] = []
        for lane, offset in zip(wanted, offsets, strict=True):
            pools.append([lane - offset])
            while len(pools) > 1 and _mean(pools[-2]) > _mean(pools[-1]):
                pools[-2:] = [pools[-2] + pools[-1]]
        starts = [floor(_mean(pool) * 4 + 0.5) / 4 for pool in pools for _ in pool]
        for node, start, offset in zip(layer, starts, offsets, strict=True):
            self.lane[node] = start + offset


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)
