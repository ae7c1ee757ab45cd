"""The strict episode."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import index
from typing import TYPE_CHECKING

from epiminer.core.episodes.notation import format_episode, quoted
from epiminer.core.episodes.order import (
    Edge,
    Order,
    renumbered,
    transitive_closure,
    transitive_reduction,
)
from epiminer.core.episodes.parsing import parse_episode
from epiminer.core.errors import InputError

if TYPE_CHECKING:
    import networkx

    from epiminer.core.episodes.layout import Layout


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Episode:
    """A strict episode: labelled vertices under a partial order, copies of a label in a chain.

    It is kept in canonical form (vertices sorted by label, copies in chain order), so episodes
    that mean the same are equal. `edges` are pairs of indices into `labels`.

    >>> diamond = Episode.parse("a -> (c, b) -> d")
    >>> print(diamond)
    a -> (b, c) -> d
    >>> diamond == Episode("dcba", [(3, 1), (3, 2), (1, 0), (2, 0)])
    True
    >>> diamond.edges
    ((0, 1), (0, 2), (1, 3), (2, 3))

    Reference: Tatti, *Ranking Episodes using a Partition Model*, section 2.
    """

    labels: tuple[str, ...]
    predecessors: Order
    """For each vertex, a bit mask of all the vertices that must come before it."""

    def __init__(self, labels: Iterable[object], edges: Iterable[Iterable[int]] = ()) -> None:
        names = [str(label) for label in labels]
        if not names:
            raise InputError("the episode has no events; give it at least one label")
        order = transitive_closure(len(names), (_checked(edge, len(names)) for edge in edges))
        vertices = sorted(range(len(names)), key=lambda v: (names[v], order[v].bit_count()))
        for earlier, later in pairwise(vertices):
            if names[earlier] == names[later] and not order[later] >> earlier & 1:
                name = quoted(names[later])
                raise InputError(
                    f"the episode is not strict: two copies of {name} have no order; "
                    f"join them, as in {name} -> {name} (braces make them one event, as in "
                    "{a -> b; b -> c})"
                )
        object.__setattr__(self, "labels", tuple(names[vertex] for vertex in vertices))
        object.__setattr__(self, "predecessors", renumbered(order, tuple(vertices)))

    @classmethod
    def parse(cls, text: str) -> Episode:
        """Read the notation: `->` orders, a comma does not, and braces hold any other shape.

        >>> Episode.parse("{a -> c; b -> (c, d)}")
        Episode.parse('{a -> c; b -> c; b -> d}')
        """
        try:
            return cls(*parse_episode(text))
        except InputError as error:
            raise InputError(f"episode {text!r}: {error}") from None

    @classmethod
    def serial(cls, labels: Iterable[object]) -> Episode:
        """The episode with these labels in this order.

        >>> print(Episode.serial("aba"))
        a -> b -> a
        """
        names = list(labels)
        return cls(names, pairwise(range(len(names))))

    @classmethod
    def from_networkx(cls, graph: networkx.DiGraph) -> Episode:
        """Convert a DAG. A node's label is its `label` attribute, or else the node itself.

        >>> import networkx
        >>> print(Episode.from_networkx(networkx.DiGraph([("a", "b"), ("a", "c")])))
        a -> (b, c)
        """
        if not graph.is_directed():
            raise InputError("the graph is undirected; pass a networkx.DiGraph")
        number = {node: vertex for vertex, node in enumerate(graph)}
        return cls(
            (attributes.get("label", node) for node, attributes in graph.nodes(data=True)),
            ((number[source], number[target]) for source, target in graph.edges()),
        )

    def to_networkx(self) -> networkx.DiGraph:
        """The transitive reduction, on nodes 0..n-1 with a `label` attribute.

        >>> Episode.parse("a -> b").to_networkx().nodes[1]
        {'label': 'b'}
        """
        import networkx

        graph = networkx.DiGraph()
        graph.add_nodes_from((v, {"label": label}) for v, label in enumerate(self.labels))
        graph.add_edges_from(self.edges)
        return graph

    def layout(self, edge_texts: bool = False) -> Layout:
        """The `layers`, `lanes` and edge `routes` of a tidy drawing, for writers that draw.

        With `edge_texts`, a further vertex stands in the middle of each edge. These follow the
        episode's own, in the order of `edges`, and each edge has two routes.

        >>> Episode.parse("a -> (b, c)").layout()
        Layout(layers=(0, 1, 1), lanes=(0.5, 0.0, 1.0), routes=((0.5, 0.0), (0.5, 1.0)))
        """
        from epiminer.core.episodes.layout import lay_out, split

        size, edges = split(len(self), self.edges) if edge_texts else (len(self), self.edges)
        return lay_out(size, edges)

    def to_svg(self, edge_texts: Sequence[str] = ()) -> str:
        """A drawing, as an `<svg>` element. `edge_texts` has a text for each of `edges`."""
        from epiminer.core.episodes.drawing import draw

        if edge_texts and len(edge_texts) != len(self.edges):
            raise InputError(f"give a text for each of the episode's {len(self.edges)} edges")
        return draw(self.labels, self.edges, edge_texts)

    @property
    def edges(self) -> tuple[Edge, ...]:
        """The transitive reduction."""
        return transitive_reduction(self.predecessors)

    @property
    def is_serial(self) -> bool:
        """Whether every two vertices are ordered."""
        return sum(map(int.bit_count, self.predecessors)) == len(self) * (len(self) - 1) // 2

    @property
    def is_parallel(self) -> bool:
        """Whether nothing is ordered but the copies of a label."""
        return all(self.labels[source] == self.labels[target] for source, target in self.edges)

    def is_superepisode_of(self, other: Episode) -> bool:
        """Whether this has the same vertices as `other`, all of its edges, and more.

        >>> Episode.parse("a -> b").is_superepisode_of(Episode.parse("a, b"))
        True
        """
        pairs = zip(self.predecessors, other.predecessors, strict=False)
        return (
            self.labels == other.labels
            and self != other
            and all(theirs & ~ours == 0 for ours, theirs in pairs)
        )

    def induced(self, vertices: Iterable[int]) -> Episode:
        """The episode on some of the vertices.

        >>> print(Episode.parse("a -> b -> c").induced([0, 2]))
        a -> c
        """
        kept = tuple(sorted(set(vertices)))
        if not kept or kept[0] < 0 or kept[-1] >= len(self.labels):
            raise InputError(f"choose at least one of the vertices 0 to {len(self) - 1}")
        labels = tuple([self.labels[vertex] for vertex in kept])
        return canonical_episode(labels, renumbered(self.predecessors, kept))

    def covered_by(self, sequence: Iterable[object]) -> bool:
        """Whether the events occur in `sequence` in an allowed order, with any gaps.

        >>> diamond = Episode.parse("a -> (b, c) -> d")
        >>> diamond.covered_by("aebfcd"), diamond.covered_by("cabde")
        (True, False)
        """
        # Taking each vertex at its first chance never hurts, because the episode is strict.
        seen = 0
        for label in map(str, sequence):
            for vertex, mask in enumerate(self.predecessors):
                if self.labels[vertex] == label and not seen >> vertex & 1:
                    seen |= 1 << vertex if mask & ~seen == 0 else 0
                    break
        return seen.bit_count() == len(self)

    def __len__(self) -> int:
        return len(self.labels)

    def __str__(self) -> str:
        return format_episode(self.labels, self.predecessors)

    def __repr__(self) -> str:
        return f"Episode.parse({str(self)!r})"

    def _repr_svg_(self) -> str:
        return self.to_svg()


def canonical_episode(labels: tuple[str, ...], predecessors: Order) -> Episode:
    """An episode from parts that are known to be canonical, without the cost of checking."""
    episode = object.__new__(Episode)
    object.__setattr__(episode, "labels", labels)
    object.__setattr__(episode, "predecessors", predecessors)
    return episode


def as_episode(given: Episode | str) -> Episode:
    return given if isinstance(given, Episode) else Episode.parse(given)


def _checked(edge: Iterable[int], size: int) -> Edge:
    try:
        source, target = map(index, edge)
    except (TypeError, ValueError):
        source = target = -1
    if not (0 <= source < size and 0 <= target < size):
        raise InputError(f"edge {edge!r} is not valid; give a pair of indices from 0 to {size - 1}")
    return source, target
