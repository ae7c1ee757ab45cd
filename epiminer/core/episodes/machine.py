"""An episode's machine, and the boosts that make a partition model of it."""

from collections.abc import Iterable
from typing import NamedTuple

from epiminer.core.episodes.episode import Episode


class Transition(NamedTuple):
    """An edge of the machine: reading the label of `vertex` in state `source` leads to `target`."""

    source: frozenset[int]
    target: frozenset[int]
    vertex: int
    number: int
    """Its place in `Machine.transitions`."""


class Machine(NamedTuple):
    """The automaton whose states are an episode's prefix graphs, each a set of vertices.

    `states[0]` is the source, which is empty, and `states[-1]` the sink, which has every vertex.

    Reference: Tatti, *Ranking Episodes using a Partition Model*, section 4.1.
    """

    episode: Episode
    states: tuple[frozenset[int], ...]
    transitions: tuple[Transition, ...]


class Boost(NamedTuple):
    """A partition model: two disjoint sets of transitions, each with a fitted boost of its own.

    They are the paper's C1 and C2. `name` shows as `explained_by` where this model wins.
    """

    first: Iterable[Transition]
    second: Iterable[Transition] = ()
    name: str | None = None
