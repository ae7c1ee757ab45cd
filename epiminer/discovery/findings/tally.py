"""The sums behind a row's figures. Those of several databases add up, in bounded room."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.core.results.row import Row
from epiminer.core.results.rule import (
    Rule,
    counts_starts,
    rule_by_starts,
    rule_of,
    sequences_at,
    starts_of,
)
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
    like: Row | None = None
    """Its row in other data, which settles what is counted. Only such tallies add up."""


@dataclass(frozen=True, eq=False)
class Tally:
    """All counts are weighted."""

    routine: Routine
    episode: Episode
    is_long: bool
    """Whether sequences start the routine again and again, so that starts count and not cases."""
    counts: Counter[str]
    visits: Integers
    """The lines of `Visits`."""
    slips: Counter[Slip]
    label_counts: Counter[str]
    """All events with the routine's labels."""
    has_times: bool
    spreads: Spreads
    pairs: Pairs

    def __add__(self, other: Tally) -> Tally:
        assert (self.episode, self.is_long) == (other.episode, other.is_long)
        spreads = self.spreads | other.spreads
        for key in self.spreads.keys() & other.spreads.keys():
            spreads[key] = self.spreads[key] + other.spreads[key]
        return Tally(
            self.routine,
            self.episode,
            self.is_long,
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
    for row, (routine, walks, like) in enumerate(patterns):
        if like and like.rule:
            is_long = like.rule["unit"] == "starts"
        else:
            starts = walks.firsts if routine.may_be_empty else starts_of(routine, database)
            is_long = counts_starts(database, starts)
        inspections.append(Inspection(Trace.of(routine, walks, database), is_long, ties_shuffled))
        inspections[-1].account_for_missing_steps(owners, row)
    tallies = []
    for pattern, inspection in zip(patterns, inspections, strict=True):
        inspection.count_strays(owners)
        tallies.append(_tally(inspection, pattern.like, ties_shuffled))
    return Tallied(tallies, [inspection.trace.walks for inspection in inspections])


def _tally(inspection: Inspection, like: Row | None, ties_shuffled: bool) -> Tally:
    trace, is_long = inspection.trace, inspection.is_long
    routine, walks, database, weights = trace.routine, trace.walks, trace.database, trace.weights
    visits = trace.visits()
    episode = (
        like.episode if like else routine.usual(visits.occurrences.tolist() if walks.size else None)
    )
    sizes = np.add.reduceat(walks.places != MISSING, walks.offsets[:-1], dtype=np.int64)
    counts = Counter(
        occurrences=int(weights.sum()),
        sequences=int(weights[np.diff(trace.sequences, prepend=-1) > 0].sum()),
        events=_weighted_sum(sizes, weights),
        gaps=_weighted_sum(walks.lasts - walks.firsts + 1 - sizes, weights),
        support=int(database.counts[database.matches(episode).sequences].sum()),
        all_events=_weighted_sum(database.lengths, database.counts),
    )
    labels = Counter({x: weight_at(database, database.places_of(x)[:-1]) for x in routine.steps})
    if ties_shuffled:
        trace = with_ties_in_order(trace, is_long)
    if not routine.may_be_empty:
        rule = (rule_by_starts if is_long else _rule_by_sequences)(routine, trace.database)
        counts.update(rule._asdict())
    spreads: Spreads = {}
    pairs = Pairs()
    if database.times is not None and (walks.size or like):
        started, occurrences = counts["started"], counts["occurrences"]
        if like and like.rule:
            started, occurrences = like.rule["started"], like.occurrences or 0
        spreads, pairs = time_steps(trace, episode, is_long, is_rare=started > 2 * occurrences)
    return Tally(
        routine,
        episode,
        is_long,
        counts,
        np.array(visits),
        inspection.slips,
        labels,
        database.times is not None,
        spreads,
        pairs,
    )


def _rule_by_sequences(routine: Routine, database: SequenceDatabase) -> Rule:
    rule = rule_of(routine, database)
    if database.total_weight > 1 or not rule.started:
        return rule
    # A file may hold a single case, whose starts are then counted. It has the best of them.
    best = next(place for place, count in enumerate(rule[1:]) if count)
    return Rule(1, *(int(place == best) for place in range(3)))


def weight_at(database: SequenceDatabase, places: Integers) -> int:
    if database.weights is None:
        return len(places)
    return _weighted_sum(
        np.ones(len(places), np.int64), database.counts[sequences_at(database, places)]
    )


def _weighted_sum(values: Integers, weights: Integers) -> int:
    """It can pass 2**63."""
    is_small = float(values.sum()) * float(weights.max(initial=0)) < 2**62
    return int((values * (weights if is_small else weights.astype(object))).sum())
