"""A routine's `tree`, with each partial order split into series and branches."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from epiminer import Row

Tree = Mapping[str, Any]


class Part(NamedTuple):
    kind: Literal["step", "series", "parallel", "tangle", "choice", "loop"]
    """A tangle is an order that is neither a series nor branches side by side."""
    figures: Tree
    """Its place in the tree. Empty for a series or the like that only groups some parts."""
    parts: tuple["Part", ...] = ()
    """Of a choice, the commonest first. Of a loop, its body and any way back."""
    edges: tuple[tuple[int, int], ...] = ()
    """Of a tangle, whose earlier parts come first."""

    @property
    def is_optional(self) -> bool:
        return bool(self.figures.get("optional"))

    def steps(self) -> Iterator["Part"]:
        if self.kind == "step":
            yield self
        for part in self.parts:
            yield from part.steps()


def has_branches(row: Row) -> bool:
    return row.routine is not None and not row.routine.is_plain


def parts_of(row: Row) -> Part:
    assert row.routine is not None
    return _part(row.tree or row.routine.to_tree())


def _part(tree: Tree) -> Part:
    if "choice" in tree:
        branches = sorted(tree["choice"], key=lambda branch: -branch.get("count", 0))
        return Part("choice", tree, tuple(map(_part, branches)))
    if "loop" in tree:
        return Part("loop", tree, tuple(map(_part, filter(None, (tree["loop"], tree["back"])))))
    if "parts" not in tree:
        return Part("step", tree)
    order = _Order([*map(_part, tree["parts"])], tree["edges"])
    return order.split(range(len(order.parts)))._replace(figures=tree)


class _Order:
    """Its edges lead from lower numbers to higher ones, and none follows from others."""

    def __init__(self, parts: list[Part], edges: Sequence[Sequence[int]]) -> None:
        self.parts, self.edges = parts, [(source, target) for source, target in edges]
        self.earlier: list[set[int]] = [set() for _ in parts]
        for source, target in sorted(self.edges):
            self.earlier[target] |= self.earlier[source] | {source}

    def split(self, numbers: Sequence[int]) -> Part:
        if len(numbers) == 1:
            return self.parts[numbers[0]]
        if len(groups := _groups(numbers, self._are_ordered)) > 1:
            return Part("parallel", {}, tuple(map(self.split, groups)))
        if len(groups := _groups(numbers, lambda *pair: not self._are_ordered(*pair))) > 1:
            return Part("series", {}, tuple(map(self.split, groups)))
        edges = [edge for edge in self.edges if set(edge) <= set(numbers)]

        def is_only_link(*pair: int) -> bool:
            return [it for it in edges if min(pair) == it[0] or max(pair) == it[1]] == [
                (*sorted(pair),)
            ]

        chains = _groups(numbers, is_only_link)
        chain_of = {number: place for place, chain in enumerate(chains) for number in chain}
        inner = {pair for chain in chains for pair in pairwise(chain)}
        links = ((chain_of[a], chain_of[b]) for a, b in edges if (a, b) not in inner)
        return Part("tangle", {}, tuple(map(self.split, chains)), tuple(links))

    def _are_ordered(self, one: int, other: int) -> bool:
        return min(one, other) in self.earlier[max(one, other)]


def _groups(numbers: Sequence[int], are_linked: Callable[[int, int], bool]) -> list[list[int]]:
    groups: list[list[int]] = []
    for number in numbers:
        linked = [group for group in groups if any(are_linked(number, it) for it in group)]
        groups = [group for group in groups if group not in linked]
        groups.append(sorted([number, *(it for group in linked for it in group)]))
    return sorted(groups)
