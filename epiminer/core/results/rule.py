"""How often a pattern's first steps lead to the rest.

These are plain counts. A routine is complete once any way through it has come, so its optional
parts and the further rounds of its loops have no say.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.order import members, renumbered, transitive_reduction
from epiminer.core.ragged import Integers
from epiminer.core.routines.routine import Routine, choice, ordered
from epiminer.core.sequences.database import SequenceDatabase

_STARTS_OF_A_LONG_SEQUENCE = 10
_IN_TIME, _LATE, _NEVER = range(3)


class Rule(NamedTuple):
    """Of those that have the first steps, how many get the rest within the limits, or beyond."""

    started: int
    completed: int
    late: int
    never: int


def rule_of(pattern: Episode | Routine, database: SequenceDatabase) -> Rule:
    """It counts sequences, but in a lone stream starts."""
    if database.total_weight == 1:
        return rule_by_starts(pattern, database)
    needed = needed_part(pattern)
    starts = _events_of(first_steps(needed), database)
    best = np.full(len(database), _NEVER)
    np.minimum.at(best, sequences_at(database, starts), _outcomes(needed, database, starts))
    started = _distinct(sequences_at(database, starts_of(needed, database)))
    return _tally(best[started], database.counts[started])


def rule_by_starts(pattern: Episode | Routine, database: SequenceDatabase) -> Rule:
    starts = starts_of(pattern, database)
    outcomes = _outcomes(needed_part(pattern), database, starts)
    return _tally(outcomes, database.counts[sequences_at(database, starts)])


def starts_of(pattern: Episode | Routine, database: SequenceDatabase) -> Integers:
    """Each event of the first step. Of several first steps, each shortest stretch with them all."""
    first = first_steps(needed_part(pattern))
    starts = _events_of(first, database)
    ends = ends_from(first, database, starts)
    is_whole = ends < database.offsets[sequences_at(database, starts) + 1]
    return np.asarray(starts[is_whole][np.diff(ends[is_whole], append=-1) != 0])


def counts_starts(database: SequenceDatabase, starts: Integers) -> bool:
    """Whether the first occurrence of each sequence would say too little of these starts."""
    sequences = sequences_at(database, starts)
    started = int(database.counts[_distinct(sequences)].sum())
    is_long = int(database.counts[sequences].sum()) >= _STARTS_OF_A_LONG_SEQUENCE * max(started, 1)
    return database.total_weight == 1 or is_long


def needed_part(pattern: Episode | Routine) -> Routine:
    """The pattern with no optional part, and each loop once. It must not be all optional."""
    part = Routine.of(pattern)
    if part.kind == "step":
        return part
    if part.kind == "loop":
        return needed_part(part.parts[0])
    if part.kind == "choice":
        return choice(map(needed_part, part.parts))
    kept = tuple(number for number, each in enumerate(part.parts) if not each.may_be_empty)
    edges = transitive_reduction(renumbered(part.predecessors, kept))
    return ordered([needed_part(part.parts[number]) for number in kept], edges)


def first_steps(needed: Routine) -> Routine:
    """Those that no other step comes before."""
    if needed.kind == "step":
        return needed
    if needed.kind == "choice":
        return choice(map(first_steps, needed.parts))
    pairs = zip(needed.parts, needed.predecessors, strict=True)
    return ordered([first_steps(part) for part, earlier in pairs if not earlier])


def ends_from(needed: Routine, database: SequenceDatabase, starts: Integers) -> Integers:
    """From each place, where the earliest way through ends. That may be past its sequence."""
    if needed.kind == "step":
        own = database.places_of(needed.label)
        return own.take(own.searchsorted(starts), mode="clip")
    if needed.kind == "choice":
        return np.asarray(np.min([ends_from(part, database, starts) for part in needed.parts], 0))
    ends: list[Integers] = []
    for part, earlier in zip(needed.parts, needed.predecessors, strict=True):
        after = [ends[number] for number in members(earlier)]
        begins = database.after(np.maximum.reduce(after)) if after else starts
        ends.append(ends_from(part, database, begins))
    return np.asarray(np.max(ends, axis=0))


def sequences_at(database: SequenceDatabase, places: Integers) -> Integers:
    return database.offsets.searchsorted(places, "right") - 1


def _distinct(rising: Integers) -> Integers:
    return rising[np.diff(rising, prepend=-1) > 0]


def _events_of(first: Routine, database: SequenceDatabase) -> Integers:
    return np.sort(np.concatenate([database.places_of(it)[:-1] for it in set(first.steps)]))


def _outcomes(needed: Routine, database: SequenceDatabase, starts: Integers) -> Integers:
    ends = ends_from(needed, database, starts)
    whole = np.flatnonzero(ends < database.offsets[sequences_at(database, starts) + 1])
    outcomes = np.full(len(starts), _NEVER)
    outcomes[whole] = _IN_TIME
    if database.matching.limits_span:
        outcomes[whole[database.window_starts[ends[whole]] > starts[whole]]] = _LATE
    return outcomes


def _tally(outcomes: Integers, weights: Integers) -> Rule:
    counts = [int(weights[outcomes == each].sum()) for each in (_IN_TIME, _LATE, _NEVER)]
    return Rule(sum(counts), *counts)
