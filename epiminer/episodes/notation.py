"""Printing an episode. Every strict episode has one printed form; `parsing` reads it back.

An order is split into parallel parts (commas) and serial parts (arrows) for as long as that is
possible. A part that is neither, such as the N shape, goes in braces as chains that share
vertices by name: `{a -> c; b -> c; b -> d}`. There, copies of a label are `a#1`, `a#2`.
"""

import re
from collections.abc import Callable
from functools import lru_cache

from epiminer.episodes.order import Order, members, renumbered, topological, transitive_reduction
from epiminer.text import printable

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

    def ordered(one: int, other: int) -> bool:
        return bool(order[one] >> other & 1 or order[other] >> one & 1)

    def part(vertices: list[int], in_series: bool) -> str:
        if len(vertices) == 1:
            return f"{{{vertices[0]}}}"
        parallel = _components(vertices, ordered)
        if len(parallel) > 1:
            text = ", ".join(part(group, False) for group in parallel)
            return f"({text})" if in_series else text
        serial = _components(vertices, lambda one, other: not ordered(one, other))
        if len(serial) > 1:
            serial.sort(key=lambda group: order[group[0]].bit_count())
            return " -> ".join(part(group, True) for group in serial)
        return _braced(order, first_copy, tuple(vertices))

    sides = prefix, ~prefix & (1 << len(order)) - 1
    return " | ".join(part(list(members(side)), False) for side in sides if side)


def _components(vertices: list[int], linked: Callable[[int, int], bool]) -> list[list[int]]:
    components = []
    left = vertices
    while left:
        component, left = left[:1], left[1:]
        for vertex in component:
            component += [other for other in left if linked(vertex, other)]
            left = [other for other in left if not linked(vertex, other)]
        components.append(sorted(component))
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
