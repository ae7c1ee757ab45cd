"""The sums behind a row's figures. Those of several databases add up, in bounded room."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.core.results.rule import counts_starts, rule_of, sequences_at, starts_of
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.findings.slips import NOBODY, TAKEN, Inspection, Slip
from epiminer.discovery.findings.timing import Pairs, Spreads, time_steps, with_ties_in_order
from epiminer.discovery.findings.traces import Trace


class Pattern(NamedTuple):
    routine: Routine
    walks: Walks
    """Its places are in the database's events."""
    episode: Episode | None = None
    """The usual way, if that is settled. Tallies add up only if they have the same."""


@dataclass(frozen=True, eq=False)
class Tally:
    """All counts are weighted."""

    routine: Routine
    episode: Episode
    counts: Counter[str]
    visits: Integers
    """The lines of `Visits`."""
    slips: Counter[Slip]
    label_counts: Counter[str]
    """All events with the routine's labels."""
    has_times: bool
    spreads: Spreads = field(default_factory=dict)
    pairs: Pairs = field(default_factory=Counter)

    def __add__(self, other: Tally) -> Tally:
        assert (self.routine, self.episode) == (other.routine, other.episode)
        spreads = self.spreads | other.spreads
        for key in self.spreads.keys() & other.spreads.keys():
            spreads[key] = self.spreads[key] + other.spreads[key]
        return Tally(
            self.routine,
            self.episode,
            self.counts + other.counts,
            self.visits + other.visits,
            self.slips + other.slips,
            self.label_counts + other.label_counts,
            self.has_times or other.has_times,
            spreads,
            self.pairs + other.pairs,
        )


class Tallied(NamedTuple):
    tallies: list[Tally]
    walks: list[Walks]
    """By their first events, and with the steps that were not missing after all."""


def tally_all(
    patterns: Sequence[Pattern],
    database: SequenceDatabase,
    ties_shuffled: bool,
    taken: Sequence[NDArray[np.integer]] = (),
) -> Tallied:
    """The patterns share no event. `taken` has the places that bursts and the like own."""
    owners = np.full(len(database.events), NOBODY, np.int32)
    for places in taken:
        owners[places] = TAKEN
    for row, pattern in enumerate(patterns):
        owners[pattern.walks.places[pattern.walks.places != MISSING]] = row
    inspections = []
    for row, (routine, walks, _) in enumerate(patterns):
        is_long = counts_starts(database, _starts(routine, database))
        inspections.append(Inspection(Trace.of(routine, walks, database), is_long, ties_shuffled))
        inspections[-1].account_for_missing_steps(owners, row)
    tallies = []
    for pattern, inspection in zip(patterns, inspections, strict=True):
        inspection.count_strays(owners)
        tallies.append(_tally(inspection, pattern.episode, ties_shuffled))
    return Tallied(tallies, [inspection.trace.walks for inspection in inspections])


def _starts(routine: Routine, database: SequenceDatabase) -> Integers:
    return np.empty(0, np.int64) if routine.may_be_empty else starts_of(routine, database)


def _tally(inspection: Inspection, episode: Episode | None, ties_shuffled: bool) -> Tally:
    trace, is_long = inspection.trace, inspection.is_long
    routine, walks, database, weights = trace.routine, trace.walks, trace.database, trace.weights
    visits = trace.visits()
    episode = episode or routine.usual(visits.occurrences.tolist() if walks.size else None)
    sizes = np.add.reduceat(walks.places != MISSING, walks.offsets[:-1], dtype=np.int64)
    counts = Counter(
        occurrences=int(weights.sum()),
        sequences=int(weights[np.diff(trace.sequences, prepend=-1) > 0].sum()),
        events=_weighted_sum(sizes, weights),
        gaps=_weighted_sum(walks.lasts - walks.firsts + 1 - sizes, weights),
        support=int(database.counts[database.matches(episode).sequences].sum()),
        all_events=_weighted_sum(database.lengths, database.counts),
    )
    labels = Counter({x: _weight_at(database, database.places_of(x)[:-1]) for x in routine.steps})
    if ties_shuffled:
        trace = with_ties_in_order(trace)
    if not routine.may_be_empty:
        counts.update(rule_of(routine, trace.database)._asdict())
    if is_long:
        counts["starts"] = _weight_at(database, _starts(routine, trace.database))
    tally = Tally(
        routine,
        episode,
        counts,
        np.array(visits),
        inspection.slips,
        labels,
        database.times is not None,
    )
    if tally.has_times and walks.size:
        # Where most starts are background, the delays from them all would be the background's.
        starts = trace.walks.firsts if counts["starts"] > 2 * counts["occurrences"] else None
        spreads, pairs = time_steps(trace, episode, starts, is_long)
        tally.spreads.update(spreads)
        tally.pairs.update(pairs)
    return tally


def _weight_at(database: SequenceDatabase, places: Integers) -> int:
    if database.weights is None:
        return len(places)
    return _weighted_sum(
        np.ones(len(places), np.int64), database.counts[sequences_at(database, places)]
    )


def _weighted_sum(values: Integers, weights: Integers) -> int:
    """It can pass 2**63."""
    is_small = float(values.sum()) * float(weights.max(initial=0)) < 2**62
    return int((values * (weights if is_small else weights.astype(object))).sum())
