"""Printing an episode. Every strict episode has one printed form; `parsing` reads it back.

An order is split into parallel parts (commas) and serial parts (arrows) for as long as that is
possible. A part that is neither, such as the N shape, goes in braces as chains that share
vertices by name: `{a -> c; b -> c; b -> d}`. There, copies of a label are `a#1`, `a#2`.
"""

import re
from functools import lru_cache

from epiminer.core.episodes.order import (
    Order,
    members,
    renumbered,
    topological,
    transitive_reduction,
)
from epiminer.core.text import printable

_NEEDS_QUOTES = re.compile(r'[\s(),;{}"#|\\]|->|^$')
_PARTITION = re.compile(r'((?:"(?:[^"\\]|\\.)*"|[^"|])+) \| (.+)')


@lru_cache(maxsize=1 << 16)
def quoted(label: str) -> str:
    """A label as the notation writes it: bare if possible, else as a JSON string."""
    if label.isprintable() and not _NEEDS_QUOTES.search(label):
        return label
    return '"' + printable(label.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def format_episode(labels: tuple[str, ...], order: Order) -> str:
    return template(order, tuple(map(labels.index, labels))).format(*map(quoted, labels))


def format_partition(labels: tuple[str, ...], order: Order, prefix: int) -> str:
    """The name of the model that splits off the vertices in the mask `prefix`."""
    return template(order, tuple(map(labels.index, labels)), prefix).format(*map(quoted, labels))


def split_partition(name: str) -> tuple[str, str] | None:
    """The two sides of a model named `prefix | rest`; a bar inside quotes is part of a label."""
    found = _PARTITION.fullmatch(name)
    return (found[1], found[2]) if found else None


@lru_cache(maxsize=1 << 14)
def template(order: Order, first_copy: tuple[int, ...], prefix: int = 0) -> str:
    """The printed form with `{i}` for vertex i. Few shapes serve a great many episodes.

    `first_copy` has the first vertex with each one's label. A `prefix` is split off by a bar.
    """
    sides = prefix, ~prefix & (1 << len(order)) - 1
    return " | ".join([_part(order, first_copy, side, False) for side in sides if side])


@lru_cache(maxsize=1 << 15)
def _part(order: Order, first_copy: tuple[int, ...], vertices: int, in_series: bool) -> str:
    """The template of the vertices in a mask."""
    if not vertices & vertices - 1:
        return f"{{{vertices.bit_length() - 1}}}"
    ordered, unordered = _relations(order)
    if len(parallel := _components(vertices, ordered)) > 1:
        text = ", ".join([_part(order, first_copy, group, False) for group in parallel])
        return f"({text})" if in_series else text
    if len(serial := _components(vertices, unordered)) > 1:
        serial.sort(key=lambda group: order[group.bit_length() - 1].bit_count())
        return " -> ".join([_part(order, first_copy, group, True) for group in serial])
    return _braced(order, first_copy, tuple(members(vertices)))


@lru_cache(maxsize=1 << 14)
def _relations(order: Order) -> tuple[list[int], list[int]]:
    """For each vertex, a mask of those that it is ordered with, and one of the others."""
    ordered = list(order)
    for vertex, mask in enumerate(order):
        for before in members(mask):
            ordered[before] |= 1 << vertex
    return ordered, [~mask for mask in ordered]


def _components(vertices: int, links: list[int]) -> list[int]:
    """Masks of the connected vertices, by their lowest."""
    components = []
    while vertices:
        component = waiting = vertices & -vertices
        while waiting:
            vertex = waiting.bit_length() - 1
            reached = links[vertex] & vertices & ~component
            component |= reached
            waiting ^= reached | 1 << vertex
        components.append(component)
        vertices ^= component
    return components


def _braced(order: Order, first_copy: tuple[int, ...], vertices: tuple[int, ...]) -> str:
    names = []
    for vertex in vertices:
        copies = [other for other in vertices if first_copy[other] == first_copy[vertex]]
        names.append(f"{{{vertex}}}" + (f"#{copies.index(vertex) + 1}" if len(copies) > 1 else ""))
    inner = renumbered(order, vertices)
    unwritten = [0] * len(inner)
    for source, target in transitive_reduction(inner):
        unwritten[source] |= 1 << target
    chains = []
    for start in topological(inner):
        while unwritten[start]:
            chain = [start]
            while unwritten[chain[-1]]:
                following = next(members(unwritten[chain[-1]]))
                unwritten[chain[-1]] ^= 1 << following
                chain.append(following)
            chains.append(" -> ".join(names[vertex] for vertex in chain))
    return "{{" + "; ".join(chains) + "}}"
