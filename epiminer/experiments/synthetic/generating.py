"""Random sequences with episodes planted in them."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, TextIO

import numpy as np

from epiminer.core.errors import UsageError
from epiminer.core.messages import log
from epiminer.core.plugin_system.component import GivenOptions
from epiminer.core.results.row import Row
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted, printable
from epiminer.experiments.synthetic.dense import draw_dense
from epiminer.experiments.synthetic.recipes import Recipe, recipe_for
from epiminer.experiments.synthetic.routines import draw_routines
from epiminer.experiments.synthetic.sequences import draw_sequences
from epiminer.experiments.synthetic.stream import draw_stream


@dataclass(frozen=True, eq=False, repr=False)
class Synthetic(SequenceDatabase):
    """A database that knows what was planted in it."""

    truth: Mapping[Any, int] = field(default_factory=dict)
    """How many times each `Episode` was planted whole. In "routines", each `Routine`."""


def generate(name: str = "plant", **options: Any) -> Synthetic:
    """The paper's "plant", "plant2" or "gap"; "dense"; a "stream"; "routines"; or "noise" alone.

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
    drawers = {"dense": draw_dense, "stream": draw_stream, "routines": draw_routines}
    drawer = drawers.get(recipe.preset, draw_sequences)
    labels, events, offsets, truth = drawer(recipe, np.random.default_rng(recipe.seed))
    source = {"name": "generated data", "format": "synthetic"}
    database = Synthetic.from_codes(labels, events, offsets, truth=truth, sources=(source,))
    assert isinstance(database, Synthetic)
    return database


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
    for planted, times in data.truth.items():
        episode = planted.usual() if isinstance(planted, Routine) else planted
        row = Row(episode, len(data.matches(episode).sequences)).to_dict() | {"planted": times}
        if isinstance(planted, Routine):
            row |= {"routine": str(planted), "tree": planted.to_tree()}
        out.write(printable(json.dumps(row, ensure_ascii=False)) + "\n")
