"""What all generators share."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.order import completions, next_vertices
from epiminer.core.ragged import Integers

_EVENTS_A_DRAW = 1 << 21  # Ctrl-C gets through between draws


class Drawn(NamedTuple):
    labels: list[str]
    events: Integers
    offsets: Integers
    truth: Mapping[Any, int]
    """By episode, or by routine."""


def zipf_shares(count: int, skew: float) -> np.ndarray:
    weights = np.arange(1.0, count + 1) ** -skew
    return np.asarray(weights / weights.sum())


def noise(count: int, shares: np.ndarray, random: np.random.Generator) -> Integers:
    events = np.empty(count, np.int64)
    for part in np.array_split(events, count // _EVENTS_A_DRAW + 1):
        part[:] = random.choice(len(shares), len(part), p=shares)
    return events


def random_order(episode: Episode, random: np.random.Generator) -> list[int]:
    """All allowed orders are equally likely, as each step is weighted by the ways to go on."""
    ways, prefix = completions(episode.predecessors), 0
    order = []
    for _ in episode.labels:
        choices = next_vertices(episode.predecessors, prefix)
        chances = [ways[prefix | 1 << vertex] / ways[prefix] for vertex in choices]
        order.append(choices[random.choice(len(choices), p=chances) if choices[1:] else 0])
        prefix |= 1 << order[-1]
    return order
