"""A seeded draw of whole cases, or of stretches of long sequences, from one part of the data.

Each gets a random key, and the sample is those with the lowest keys of all parts. So a part can be
drawn from alone, anywhere, and only its lowest need travel.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers, offsets_of, take_rows
from epiminer.core.sequences.database import Prose, SequenceDatabase

_FEWEST_CASES = 10
"""A sequence is cut if the sample could not hold so many like it."""
_STRETCHES, _SHORTEST_STRETCH = 200, 500
"""Many stretches reach all over the data, and long ones cut few occurrences in two."""


class Plan(NamedTuple):
    seed: int
    most_events: int
    """Of the whole sample."""
    quota: int
    """A part gives its lowest keys until it has given so many events."""
    below: float = math.inf
    """Higher keys are known not to be needed."""


class Draw(NamedTuple):
    database: SequenceDatabase
    keys: NDArray[np.float64]
    next_key: float
    """The lowest of those left behind."""

    def under(self, key: float) -> Draw:
        kept = self.keys < key
        if kept.all():
            return self
        next_key = float(self.keys[~kept].min())
        return Draw(self.database.subset(np.flatnonzero(kept)), self.keys[kept], next_key)


def offer(database: SequenceDatabase, number: int, plan: Plan) -> SequenceDatabase | Draw:
    """A part within its quota comes uncut, since there may be no need for a sample."""
    return database if len(database.events) <= plan.quota else draw(database, number, plan)


def draw(database: SequenceDatabase, number: int, plan: Plan) -> Draw:
    """`number` is the part's place among all."""
    parents, offsets = _units(database, plan.most_events)
    # A sequence that counts as many is as likely to be drawn as any one of those would be.
    keys = np.random.default_rng([plan.seed, number]).random(len(parents))
    keys /= database.counts[parents]
    order = np.argsort(keys)
    enough = int(np.cumsum(np.diff(offsets)[order]).searchsorted(plan.quota)) + 1
    count = max(1, min(enough, int((keys < plan.below).sum())))
    chosen = np.sort(order[:count])
    next_key = float(keys[order[count]]) if count < len(keys) else math.inf
    return Draw(_taken(database, parents, offsets, chosen), keys[chosen], next_key)


def first_key_beyond(draws: Sequence[Draw], most_events: int) -> float:
    """The lowest key that a sample of this size has no room for."""
    keys = np.concatenate([each.keys for each in draws])
    order = np.argsort(keys)
    lengths = np.concatenate([each.database.lengths for each in draws])[order]
    fitting = int(np.cumsum(lengths).searchsorted(most_events, "right"))
    return float(keys[order[fitting]]) if fitting < len(keys) else math.inf


def _units(database: SequenceDatabase, most_events: int) -> tuple[Integers, Integers]:
    """The sequence of each case or stretch, and their offsets among the events."""
    stretch = min(most_events, max(most_events // _STRETCHES, _SHORTEST_STRETCH))
    longest = stretch if len(database) == 1 else max(stretch, most_events // _FEWEST_CASES)
    lengths = database.lengths
    counts = np.where(lengths > longest, -(-lengths // stretch), 1)
    parents = np.repeat(np.arange(len(database)), counts)
    numbers = np.arange(len(parents)) - offsets_of(counts)[parents]
    starts = database.offsets[parents] + numbers * lengths[parents] // counts[parents]
    return parents, np.append(starts, len(database.events))


def _taken(
    database: SequenceDatabase, parents: Integers, offsets: Integers, chosen: Integers
) -> SequenceDatabase:
    if len(parents) == len(database):
        return database.subset(chosen)
    owners = parents[chosen].tolist()
    is_cut = (np.bincount(parents) > 1)[owners].tolist()
    numbers = (chosen - parents.searchsorted(owners) + 1).tolist()
    ids = [
        f"{database.ids[owner]}#{number}" if cut else database.ids[owner]
        for owner, number, cut in zip(owners, numbers, is_cut, strict=True)
    ]
    places, starts = take_rows(offsets, chosen)
    fields = database.per_event(places)
    if prose := fields["prose"]:
        fields["prose"] = Prose([prose.sentences[owner] for owner in owners], prose.spans)
    weights = None if database.weights is None else database.weights[owners]
    events = database.events[places]
    stretches = replace(database, events=events, offsets=starts, ids=ids, weights=weights, **fields)
    return stretches.subset(np.arange(len(ids)))  # without the labels that it lacks
