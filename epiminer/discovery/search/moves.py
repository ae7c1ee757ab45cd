"""The episodes that lie one step from another."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from epiminer.core.episodes.episode import Episode, canonical_episode
from epiminer.core.episodes.order import members, renumbered

MOST_COPIES = 3


def with_vertex(episode: Episode, label: str, before: int, after: int) -> Episode | None:
    """None if the new vertex would have no order with a copy of its label, or be one too many."""
    copies = sum(1 << vertex for vertex, own in enumerate(episode.labels) if own == label)
    if copies & ~(before | after) or copies.bit_count() >= MOST_COPIES:
        return None
    order = [*episode.predecessors, before]
    for vertex in members(after):
        order[vertex] |= before | 1 << len(episode)
    return _canonical([*episode.labels, label], order)


def with_edge(episode: Episode, source: int, target: int) -> Episode:
    earlier = episode.predecessors[source] | 1 << source
    order = [
        mask | earlier if vertex == target or mask >> target & 1 else mask
        for vertex, mask in enumerate(episode.predecessors)
    ]
    return canonical_episode(episode.labels, tuple(order))


def without_edge(episode: Episode, source: int, target: int) -> Episode:
    """The edge must be of the reduction, and join two different labels."""
    order = list(episode.predecessors)
    order[target] ^= 1 << source
    return canonical_episode(episode.labels, tuple(order))


def in_order(episode: Episode, vertices: Sequence[int]) -> Episode:
    return Episode(episode.labels, pairwise(vertices))


def without_vertices(episode: Episode) -> Iterator[Episode]:
    for gone in range(len(episode)):
        if len({label for vertex, label in enumerate(episode.labels) if vertex != gone}) > 1:
            yield episode.induced(vertex for vertex in range(len(episode)) if vertex != gone)


def branches(episode: Episode) -> list[Episode]:
    """Without one and without the other of its first unordered pair, if two labels are left."""
    parts = [episode.induced(set(range(len(episode))) - {v}) for v in unordered_pairs(episode)[0]]
    return [part for part in parts if len(set(part.labels)) > 1]


def without_copies(episode: Episode, labels: Collection[str]) -> Episode:
    """With only the first copy of each of these labels."""
    first = episode.labels.index
    return episode.induced(
        v for v, label in enumerate(episode.labels) if label not in labels or v == first(label)
    )


def copied_labels(episode: Episode) -> set[str]:
    return {label for label, following in pairwise(episode.labels) if label == following}


def counts_off(episode: Episode, chattering: frozenset[str]) -> set[str]:
    """The labels whose copies say nothing, given that these labels come in runs of any length."""
    if chattering.issuperset(episode.labels):
        return copied_labels(episode)
    return labels_in_runs(episode) & chattering


def labels_in_runs(episode: Episode) -> set[str]:
    """Those with two copies in a row, or that take turns with another label that has copies."""
    labels = episode.labels
    if len(copied := copied_labels(episode)) > 1:
        return copied
    return {labels[u] for u, v in episode.edges if labels[u] == labels[v]}


def unordered_pairs(episode: Episode) -> list[tuple[int, int]]:
    order = episode.predecessors
    pairs = ((u, v) for v in range(len(order)) for u in range(v))
    return [(u, v) for u, v in pairs if not (order[v] >> u & 1 or order[u] >> v & 1)]


def _canonical(labels: list[str], order: list[int]) -> Episode:
    vertices = tuple(sorted(range(len(labels)), key=lambda v: (labels[v], order[v].bit_count())))
    return canonical_episode(tuple(labels[v] for v in vertices), renumbered(tuple(order), vertices))
