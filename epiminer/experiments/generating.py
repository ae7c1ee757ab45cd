"""Random sequences with episodes planted in them."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, islice, pairwise
from typing import Any, TextIO

import numpy as np

from epiminer.episodes.episode import Episode
from epiminer.episodes.order import completions, next_vertices
from epiminer.errors import UsageError
from epiminer.experiments.recipes import Recipe, recipe_for
from epiminer.messages import log
from epiminer.plugin_system.component import GivenOptions
from epiminer.ragged import offsets_of
from epiminer.results.row import Row
from epiminer.sequences.database import SequenceDatabase
from epiminer.text import counted, printable

_EVENTS_A_DRAW = 1 << 21  # Ctrl-C gets through between draws


@dataclass(frozen=True, eq=False, repr=False)
class Synthetic(SequenceDatabase):
    """A database that knows what was planted in it."""

    truth: Mapping[Episode, int] = field(default_factory=dict)
    """How many times each episode was planted whole."""


def generate(name: str = "plant", **options: Any) -> Synthetic:
    """The paper's "plant", "plant2" or "gap", or "noise" with nothing planted.

    The options of `epiminer generate` change any of their numbers. The outcome is a
    `SequenceDatabase` whose `truth` says how many times each episode was planted.

    >>> data = generate("gap", sequences=500, plant={"a -> (b, c)": 40}, seed=7)
    >>> len(data), data.truth
    (500, {Episode.parse('a -> (b, c)'): 40})
    """
    recipe, left = recipe_for(name, options)
    GivenOptions(left).refuse_left([recipe])
    return draw(recipe)


def draw(recipe: Recipe) -> Synthetic:
    random = np.random.default_rng(recipe.seed)
    planted = recipe.planted_labels
    names = (name for number in count() if (name := f"x{number}") not in planted)
    labels = [*islice(names, recipe.alphabet - recipe.planted_as_noise * len(planted)), *planted]
    offsets = offsets_of(
        random.integers(recipe.min_length, recipe.max_length + 1, recipe.sequences)
    )
    weights = np.arange(1.0, recipe.alphabet + 1) ** -recipe.skew
    shares = weights / weights.sum()
    events = np.empty(offsets[-1], np.int64)
    for part in np.array_split(events, len(events) // _EVENTS_A_DRAW + 1):
        part[:] = random.choice(recipe.alphabet, len(part), p=shares)
    is_planted = np.zeros(len(events), bool)
    truth: Counter[Episode] = Counter()
    for episode, times in recipe.plant:
        codes = np.array([labels.index(label) for label in episode.labels])
        hosts = iter(random.permutation(recipe.sequences).tolist())
        for _ in range(times):
            gaps = random.geometric(1 - recipe.gap_probability, len(episode) - 1)
            places = _free_places(episode, offsets_of(gaps), hosts, offsets, is_planted, random)
            events[places] = codes[_random_order(episode, random)[: len(places)]]
            is_planted[places] = True
            truth[episode] += len(places) == len(episode)
    source = {"name": "generated data", "format": "synthetic"}
    database = Synthetic.from_codes(labels, events, offsets, truth=dict(truth), sources=(source,))
    assert isinstance(database, Synthetic)
    return database


def _free_places(
    episode: Episode,
    steps: np.ndarray,
    hosts: Iterator[int],
    offsets: np.ndarray,
    is_planted: np.ndarray,
    random: np.random.Generator,
) -> np.ndarray:
    """Places in the next host that has room, which no other occurrence has taken.

    As in the paper, events that their gaps push past the end of the sequence are not planted.
    """
    for host in hosts:
        end = offsets[host + 1]
        places = np.arange(offsets[host], end - len(episode) + 1)[:, None] + steps
        collides = is_planted.take(places, mode="clip") & (places < end)
        if len(free := places[~collides.any(axis=1)]):
            chosen = free[random.integers(len(free))]
            return np.asarray(chosen[chosen < end])
    raise UsageError(
        f"there is no room to plant {episode} that often, once a sequence; raise --sequences, "
        "or lower the count with --plant"
    )


def _random_order(episode: Episode, random: np.random.Generator) -> list[int]:
    """All allowed orders are equally likely, as each step is weighted by the ways to go on."""
    ways, prefix = completions(episode.predecessors), 0
    order = []
    for _ in episode.labels:
        choices = next_vertices(episode.predecessors, prefix)
        chances = [ways[prefix | 1 << vertex] / ways[prefix] for vertex in choices]
        order.append(choices[random.choice(len(choices), p=chances) if choices[1:] else 0])
        prefix |= 1 << order[-1]
    return order


def write_lines(data: Synthetic, out: TextIO) -> None:
    for label in data.labels:
        if not label.isprintable() or not re.fullmatch(r"[^\s,;]+", label):
            raise UsageError(f"the lines format cannot hold the label {label!r}; use a single word")
    names = np.array(data.labels, object)
    for start, end in pairwise(data.offsets.tolist()):
        out.write(" ".join(names[data.events[start:end]].tolist()) + "\n")
    planted = [f"{episode} {counted(times, 'time')}" for episode, times in data.truth.items()]
    log.info(f"Made {data}; planted {'; '.join(planted) or 'nothing'}")


def write_truth(data: Synthetic, out: TextIO) -> None:
    """Rows that `rank --episodes` reads, each with how many times it was planted."""
    for episode, times in data.truth.items():
        row = Row(episode, len(data.matches(episode).sequences)).to_dict() | {"planted": times}
        out.write(printable(json.dumps(row, ensure_ascii=False)) + "\n")
