"""The routine."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any, Literal

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.notation import quoted, template
from epiminer.core.episodes.order import (
    Edge,
    Order,
    members,
    renumbered,
    transitive_closure,
    transitive_reduction,
)
from epiminer.core.errors import InputError
from epiminer.core.routines.parsing import DEEPEST, Tree, parse_routine

MOST_STEPS = 128


@dataclass(frozen=True, repr=False)
class Routine:
    """An episode whose parts may be optional, a choice or a loop. Each part is a routine too.

    Make one with `parse`, `from_tree` or `of`. It is kept in canonical form, so the order in which
    branches were typed does not matter.

    >>> routine = Routine.parse("open -> (mend | swap) -> (test; adjust)+ -> (bill)?")
    >>> routine.steps
    ('open', 'mend', 'swap', 'test', 'adjust', 'bill')
    >>> routine.parts[2].to_tree()
    {'loop': {'label': 'test'}, 'back': {'label': 'adjust'}}
    >>> print(routine.usual())
    open -> mend -> test
    """

    kind: Literal["step", "order", "choice", "loop"]
    label: str = ""
    """A step's."""
    parts: tuple[Routine, ...] = ()
    """An order's parts, earlier ones first; a choice's branches; a loop's body and any way back."""
    predecessors: Order = ()
    """For each part of an order, a bit mask of all the parts that come before it."""
    optional: bool = False

    @classmethod
    def parse(cls, text: str) -> Routine:
        """Read the notation: `(a | b)` chooses, `(a)?` may skip, `(a)+` and `(a; b)+` repeat."""
        try:
            return cls.from_tree(parse_routine(text))
        except InputError as error:
            shown = text if len(text) <= 200 else f"{text[:200]}..."
            raise InputError(f"routine {shown!r}: {error}") from None

    @classmethod
    def from_tree(cls, tree: Mapping[str, Any]) -> Routine:
        """Read the stored form. Figures that its parts carry are passed over."""
        try:
            return _from_tree(tree, DEEPEST)
        except (TypeError, KeyError, ValueError, IndexError, AttributeError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                "a part of the tree is no 'label', 'parts' with 'edges', 'choice' or 'loop'; "
                "store it as Routine.to_tree gives it"
            ) from None

    @classmethod
    def of(cls, episode: Episode | Routine) -> Routine:
        """A plain episode is a routine too."""
        if isinstance(episode, Routine):
            return episode
        return ordered([*map(step, episode.labels)], episode.edges)

    def to_tree(self) -> Tree:
        """The stored form, in plain values."""
        parts = [part.to_tree() for part in self.parts]
        tree: Tree
        if self.kind == "step":
            tree = {"label": self.label}
        elif self.kind == "order":
            tree = {"parts": parts, "edges": [*map(list, self.edges)]}
        elif self.kind == "choice":
            tree = {"choice": parts}
        else:
            tree = {"loop": parts[0], "back": parts[1] if parts[1:] else None}
        return tree | {"optional": True} if self.optional else tree

    @property
    def edges(self) -> tuple[Edge, ...]:
        """Of an order, as pairs of indices into `parts`, without those that others imply."""
        return transitive_reduction(self.predecessors)

    @cached_property
    def nodes(self) -> tuple[Routine, ...]:
        """Itself and all the parts within, each before its own parts."""
        return (self, *(node for part in self.parts for node in part.nodes))

    @cached_property
    def steps(self) -> tuple[str, ...]:
        """The label of each step, in the order of `nodes`. A step's number is its place here."""
        return tuple(node.label for node in self.nodes if node.kind == "step")

    @cached_property
    def is_plain(self) -> bool:
        """Whether every step comes every time, as in an episode."""
        return all(node.kind in ("step", "order") and not node.optional for node in self.nodes)

    @cached_property
    def may_be_empty(self) -> bool:
        """Whether there is a way through without any step."""
        if self.optional or self.kind == "step":
            return self.optional
        if self.kind == "order":
            return all(part.may_be_empty for part in self.parts)
        return any(part.may_be_empty for part in self.parts[: 1 if self.kind == "loop" else None])

    def usual(self, counts: Sequence[float] | None = None) -> Episode:
        """The usual way through: commonest branches, parts that half have, and each loop once.

        `counts` says how many occurrences have each of `nodes`. Without it, the first branch of a
        choice is taken, and no optional part. The way is never empty.
        """
        counts = counts or [1.0] + [0.0] * (len(self.nodes) - 1)
        way = _usual(self, iter(counts), counts[0] / 2) or _usual(self, iter(counts), 0)
        assert way is not None
        return Episode(way.steps, way.edges)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"Routine.parse({str(self)!r})"

    def __hash__(self) -> int:
        return hash(self._text)

    @cached_property
    def _text(self) -> str:
        if self.optional:
            whole = replace(self, optional=False)
            return f"{whole}?" if self.kind == "choice" else f"({whole})?"
        if self.kind == "step":
            return quoted(self.label)
        if self.kind == "choice":
            return f"({' | '.join(map(_as_one, self.parts))})"
        if self.kind == "loop":
            is_bracketed = [(p.kind, p.optional) for p in self.parts] == [("choice", False)]
            return f"{self.parts[0]}+" if is_bracketed else f"({'; '.join(map(str, self.parts))})+"
        if self.is_plain:
            return str(Episode(self.steps, self.edges))
        return template(self.predecessors, tuple(map(self.parts.index, self.parts))).format(
            *self.parts
        )


def step(label: str) -> Routine:
    return Routine("step", label)


def optional(part: Routine) -> Routine:
    return replace(part, optional=True)


def required(part: Routine) -> Routine:
    return replace(part, optional=False)


def serial(parts: Sequence[Routine]) -> Routine:
    return ordered(parts, pairwise(range(len(parts))))


def ordered(parts: Sequence[Routine], edges: Iterable[Edge] = ()) -> Routine:
    """Parts under a partial order. An order that always comes is merged into the one around it."""
    if not 0 < sum(len(part.steps) for part in parts) <= MOST_STEPS:
        raise InputError(f"a routine has 1 to {MOST_STEPS} steps; give a longer one in parts")
    outer = transitive_closure(len(parts), edges)
    flat: list[Routine] = []
    masks: list[int] = []
    inner: list[tuple[int, int]] = []
    for number, part in enumerate(parts):
        is_merged = part.kind == "order" and not part.optional
        inner += ((number, m << len(flat)) for m in (part.predecessors if is_merged else (0,)))
        own = part.parts if is_merged else (part,)
        masks.append((1 << len(own)) - 1 << len(flat))
        flat += own
    order = tuple(own | sum(masks[m] for m in members(outer[number])) for number, own in inner)
    if len(flat) == 1:
        return flat[0]
    vertices = tuple(_reading_order(flat, order))
    flat, order = [flat[vertex] for vertex in vertices], renumbered(order, vertices)
    labels = [set(part.steps) for part in flat]
    for first, second in combinations(range(len(flat)), 2):
        if not order[second] >> first & 1 and (both := labels[first] & labels[second]):
            name = quoted(min(both))
            raise InputError(
                f"two copies of {name} have no order; join them, as in {name} -> {name}"
            )
    return Routine("order", parts=tuple(flat), predecessors=order)


def choice(branches: Iterable[Routine]) -> Routine:
    given = list(branches)
    flat = {required(p) for b in given for p in (b.parts if b.kind == "choice" else (b,))}
    first, *others = sorted(flat, key=lambda branch: (branch.steps, str(branch)))
    whole = Routine("choice", parts=(first, *others)) if others else first
    return replace(whole, optional=any(branch.optional for branch in given))


def loop(body: Routine, back: Routine | None = None) -> Routine:
    if back is not None:
        return Routine("loop", parts=(body, back))
    if body.kind == "loop" and len(body.parts) == 1:
        return body
    return Routine("loop", parts=(required(body),), optional=body.optional)


def _reading_order(parts: list[Routine], order: Order) -> Iterator[int]:
    """Earlier parts first, each branch followed to its end, and otherwise by name."""
    done: list[int] = []
    mask = 0

    def rank(vertex: int) -> tuple[int, tuple[str, ...], str]:
        latest = max((done.index(before) for before in members(order[vertex])), default=-1)
        return -latest, parts[vertex].steps, str(parts[vertex])

    while ready := [v for v, m in enumerate(order) if not mask >> v & 1 and not m & ~mask]:
        done.append(min(ready, key=rank))
        mask |= 1 << done[-1]
        yield done[-1]


def _as_one(branch: Routine) -> str:
    """In brackets if a comma would stand beside the bars."""
    reached = 1
    for _ in branch.predecessors:
        for vertex, mask in enumerate(branch.predecessors):
            if (mask | 1 << vertex) & reached:
                reached |= mask | 1 << vertex
    return f"({branch})" if reached.bit_count() < len(branch.predecessors) else str(branch)


def _from_tree(tree: Mapping[str, Any], depth: int) -> Routine:
    def each(trees: Iterable[Mapping[str, Any]]) -> list[Routine]:
        return [_from_tree(part, depth - 1) for part in trees]

    if not depth:
        raise InputError("its parts are nested too deeply; give it in parts")
    if "parts" in tree:
        edges = [(source, target) for source, target in tree["edges"]]
        if any(end not in range(len(tree["parts"])) for edge in edges for end in edge):
            raise IndexError
        part = ordered(each(tree["parts"]), edges)
    elif "choice" in tree:
        part = choice(each(tree["choice"]))
    elif "loop" in tree:
        part = loop(*each([tree["loop"], *filter(None, [tree.get("back")])]))
    else:
        part = step("" + tree["label"])
    if len(part.steps) > MOST_STEPS:
        raise InputError(f"a routine has 1 to {MOST_STEPS} steps; give a longer one in parts")
    return optional(part) if tree.get("optional") else part


def _usual(part: Routine, counts: Iterator[float], least: float) -> Routine | None:
    """It takes the counts of all the part's nodes from `counts`."""
    own = [next(counts) for _ in part.nodes]
    if part.optional and own[0] < least:
        return None
    if part.kind == "step":
        return step(part.label)
    inside, ways, firsts = iter(own[1:]), [], [1]
    for each in part.parts:
        ways.append(_usual(each, inside, least))
        firsts.append(firsts[-1] + len(each.nodes))
    if part.kind == "loop":
        return ways[0]
    if part.kind == "choice":
        return ways[max(range(len(ways)), key=lambda branch: own[firsts[branch]])]
    kept = {number: way for number, way in enumerate(ways) if way}
    if not kept:
        return None
    return ordered([*kept.values()], transitive_reduction(renumbered(part.predecessors, (*kept,))))
