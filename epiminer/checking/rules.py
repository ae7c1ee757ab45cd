"""Checking against routines that the user types. Every case that breaks one is flagged.

Whether a start is followed by the rest is a plain count, the same as in `explain`. Only for those
that are not does the likeliest path say which steps are at fault.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from epiminer.checking.evidence.endings import End, time_left
from epiminer.checking.evidence.evidence import Evidence, sums
from epiminer.checking.evidence.kernels import Mask, Reals
from epiminer.checking.evidence.layout import Layout
from epiminer.checking.evidence.steps import Steps
from epiminer.checking.families.norm import Verdicts
from epiminer.checking.families.slips import Form, Slips, slips_of
from epiminer.checking.families.ways import gap_details
from epiminer.core.episodes.order import members
from epiminer.core.errors import UsageError
from epiminer.core.ragged import Integers, offsets_of, take_rows
from epiminer.core.results.lags import elapsed
from epiminer.core.results.rule import ends_from, first_steps, needed_part, sequences_at, starts_of
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.sequences.matching import Matching
from epiminer.discovery.layers.stream import stream_of
from epiminer.discovery.routines.automaton import automaton_of
from epiminer.discovery.routines.laying import likeliest_walks
from epiminer.discovery.routines.model import RoutineModel
from epiminer.discovery.routines.rates import first_rates

_NEVER = 1e-300
_SLIP, _BACKGROUND = 0.02, 0.05
"""A missing step costs more than a step gains, so the path has as few as it can."""


class _Starts(NamedTuple):
    places: Integers
    ends: Integers
    """The last place of its way through, or for one that is not whole, of where that may lie."""
    is_whole: Mask
    is_late: Mask

    def take(self, chosen: Integers | Mask) -> _Starts:
        return _Starts._make(array[chosen] for array in self)


class Ruling(NamedTuple):
    evidence: Evidence
    verdicts: Verdicts
    is_started: Mask
    """For each unit. The evidence says which are still open."""


@dataclass(frozen=True)
class Rules:
    routines: tuple[Routine, ...]
    is_stream: bool
    patience: tuple[float, ...]
    """For each routine, the time from its start until which it may yet be completed."""

    @classmethod
    def of(
        cls, routines: Sequence[Routine], database: SequenceDatabase, is_stream: bool | None = None
    ) -> Rules:
        """`database` may be a sample. Without `--within`, it shows how long the routines take."""
        for routine in routines:
            _check_breakable(routine, database.matching)
            automaton_of(routine)
        is_stream = is_a_stream(database) if is_stream is None else is_stream
        patience = tuple(_patience(routine, database, is_stream) for routine in routines)
        return cls(tuple(routines), is_stream, patience)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted({label for routine in self.routines for label in routine.steps}))

    def rule(self, database: SequenceDatabase, end: End) -> Ruling:
        laid, lateness, is_recent = [], [], []
        for number, routine in enumerate(self.routines):
            starts = _starts(routine, database, self.is_stream)
            whole, broken = starts.take(starts.is_whole), starts.take(~starts.is_whole)
            laid += [
                (number, _ways(routine, database, whole)),
                (number, _broken(routine, database, broken)),
            ]
            lateness += [whole.is_late, broken.is_late]
            recent = time_left(database, broken.places, end) < self.patience[number]
            is_last = broken.ends + 1 == database.offsets[sequences_at(database, broken.ends) + 1]
            is_unsure = self.is_stream and database.times is None
            is_recent += [np.zeros(len(whole.places), bool), is_last & (recent | is_unsure)]
        steps, nothing = Steps.of(self.routines, self.labels), np.zeros(len(self.labels), bool)
        closed = np.zeros(len(database), bool)
        layout = Layout.of(database, self.labels, steps, laid, closed, self.is_stream, nothing)
        evidence = Evidence.of(layout, "occurrence" if self.is_stream else "case")
        gaps = layout.gaps
        is_due = np.concatenate(is_recent)[layout.numbers[gaps.entries]] & (gaps.after < 0)
        is_due &= gaps.elsewhere < 0
        faults = np.flatnonzero(~is_due)
        units = evidence.of_entries(gaps.entries)
        missing = slips_of(units[faults], weight=1, **gap_details(evidence, faults))
        slips = np.concatenate([missing, _late(evidence, np.flatnonzero(np.concatenate(lateness)))])
        scores, size = sums(slips["unit"], slips["weight"], len(evidence)), len(evidence)
        verdicts = Verdicts(scores.round(6), np.zeros(size), scores > 0, slips)
        evidence = replace(evidence, is_open=np.bincount(units[is_due], None, size) > 0)
        return Ruling(evidence, verdicts, np.bincount(evidence.of_walks, None, size) > 0)


def is_a_stream(database: SequenceDatabase) -> bool:
    """Whether each file is one sequence, and no case."""
    return database.total_weight <= max(len(database.sources), 1) and database.id_kind != "case"


def _check_breakable(routine: Routine, matching: Matching) -> None:
    if not routine.may_be_empty:
        needed = needed_part(routine)
        can_be_late = matching.limits_span and any(it.kind == "order" for it in needed.nodes)
        if can_be_late or first_steps(needed) != needed:
            return
    raise UsageError(
        f"no case can break {routine}, since no step must follow its first ones; give a routine "
        "with an arrow, such as 'a -> b'"
    )


def _limit(matching: Matching) -> float | None:
    within = matching.within
    return within.total_seconds() if isinstance(within, timedelta) else within


def _patience(routine: Routine, database: SequenceDatabase, is_stream: bool) -> float:
    if database.times is None or database.matching.within is not None:
        return _limit(database.matching) or 0.0
    starts = _starts(routine, database, is_stream)
    spans = elapsed(database.times, starts.places, starts.ends)[starts.is_whole]
    return float(np.quantile(spans, 0.99)) if len(spans) else 0.0


def _starts(routine: Routine, database: SequenceDatabase, is_stream: bool) -> _Starts:
    """All those of a stream. Of a case, the first of those that fare best."""
    needed, places = needed_part(routine), starts_of(routine, database)
    sequences, ends = sequences_at(database, places), ends_from(needed, database, places)
    bounds = database.offsets[sequences + 1]
    is_whole = ends < bounds
    if is_stream and len(set(needed.steps)) == len(needed.steps):
        bounds = np.minimum(bounds, np.append(places, len(database.events))[1:])
        # With no limit, any later occurrence would lend the steps that this one lacks.
        is_whole &= database.matching.limits_span | (ends < bounds)
    ends = np.where(is_whole, ends, bounds - 1)
    is_late = np.zeros(len(places), bool)
    if database.matching.limits_span:
        is_late = is_whole & (database.window_starts[ends] > places)
    starts = _Starts(places, ends, is_whole, is_late)
    if is_stream:
        return starts
    order = np.lexsort((is_late, ~is_whole, sequences))
    return starts.take(order[np.diff(sequences, prepend=-1) > 0])


def _ways(routine: Routine, database: SequenceDatabase, starts: _Starts) -> Walks:
    """The earliest way through from each start."""
    table = _places(routine, database, starts.places)
    steps = np.argsort(table, axis=1, kind="stable")
    places = np.take_along_axis(table, steps, 1)
    return Walks(offsets_of((places >= 0).sum(axis=1)), steps[places >= 0], places[places >= 0])


def _places(part: Routine, database: SequenceDatabase, starts: Integers) -> Integers:
    """A line for each start and a column for each step, with -1 for those that are not needed."""
    if part.may_be_empty:
        return np.full((len(starts), len(part.steps)), -1)
    if part.kind == "step":
        return ends_from(part, database, starts)[:, None]
    tables: list[Integers] = []
    for number, each in enumerate(part.parts):
        earlier = (
            [tables[n] for n in members(part.predecessors[number])] if part.kind == "order" else []
        )
        last = np.hstack([np.full((len(starts), 1), -1), *earlier]).max(axis=1)
        tables.append(_places(each, database, np.where(last < 0, starts, database.after(last))))
    if part.kind == "choice":
        first = np.argmin([table.max(axis=1) for table in tables], axis=0)
        tables = [np.where((first == n)[:, None], table, -1) for n, table in enumerate(tables)]
    elif part.kind == "loop":
        tables[1:] = [np.full_like(back, -1) for back in tables[1:]]
    return np.hstack(tables)


def _broken(routine: Routine, database: SequenceDatabase, starts: _Starts) -> Walks:
    """From each start, the one way through that misses the fewest steps."""
    spans = np.stack([starts.places, starts.ends + 1], 1).ravel()
    places, offsets = take_rows(spans, 2 * np.arange(len(starts.places)))
    if not len(places):
        return Walks(offsets, places, places)
    pieces = replace(
        database,
        events=database.events[places],
        offsets=offsets,
        weights=None,
        matching=Matching(strict_ties=database.matching.strict_ties),
        **database.per_event(places),
    )
    stream, idle = (
        stream_of(pieces, False, 0),
        np.array([[_NEVER, 0.5, _NEVER], [0.5, _NEVER, 0.5]]),
    )
    rates = first_rates(automaton_of(routine), 0.5, idle, np.full(len(routine.steps), _BACKGROUND))
    walks = likeliest_walks(RoutineModel(routine, rates._replace(slip=_SLIP, run=_SLIP)), stream)
    places = places if stream.origins is None else places[stream.origins]
    return walks._replace(places=np.where(walks.places == MISSING, MISSING, places[walks.places]))


def _late(evidence: Evidence, walks: Integers) -> Slips:
    """A slip at the last step of each. It weighs up to 1, by how far it is beyond the limit."""
    layout, database = evidence.layout, evidence.layout.database
    firsts, lasts = layout.firsts[walks], layout.lasts[walks]
    values: Reals = 1.0 * (lasts - firsts)
    limits = np.full(len(walks), float(database.matching.window or 0))
    is_overdue, weights = np.zeros(len(walks), bool), 1 - limits / (values + 1)
    if (limit := _limit(database.matching)) is not None and database.times is not None:
        spans = elapsed(database.times, firsts, lasts)
        is_overdue = spans > limit
        values[is_overdue], limits[is_overdue] = spans[is_overdue], limit
        weights[is_overdue] = 1 - limit / spans[is_overdue]
    return slips_of(
        evidence.of_walks[walks],
        **layout.about(layout.walks.offsets[walks + 1] - 1),
        form=np.where(is_overdue, Form.OVERDUE, Form.SPREAD),
        before=layout.codes[firsts],
        weight=np.clip(weights, 1e-6, 1 - 1e-6),
        value=values,
        usual=limits,
    )
