"""Checking is a sum over cases: each part of the data gives its flagged cases and its totals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from epiminer.checking.evidence.endings import CLOSED, End, clock_of, end_of
from epiminer.checking.evidence.evidence import Evidence
from epiminer.checking.evidence.kernels import Mask, find_variants
from epiminer.checking.evidence.laying import unfinished
from epiminer.checking.families.norm import Verdicts
from epiminer.checking.model import Model
from epiminer.checking.rules import Rules
from epiminer.checking.telling.excerpts import Batch, Excerpts, Gist, Rows, batch_of, copies_of
from epiminer.checking.telling.shifts import Totals
from epiminer.core.checks.flagged import Unit
from epiminer.core.checks.marking import Marking
from epiminer.core.ragged import Integers
from epiminer.core.routines.walks import Walks
from epiminer.core.sequences.database import SequenceDatabase

Standard = Model | Rules


@dataclass(frozen=True, eq=False)
class Part:
    """The outcome for some sequences. Add those of several files up in the files' order."""

    sequences: int = 0
    id_kind: str = "case"
    clock: str = ""
    end: End = CLOSED
    checked: Counter[Unit] = field(default_factory=Counter)
    flagged: Counter[Unit] = field(default_factory=Counter)
    open: int = 0
    gists: Counter[Gist] = field(default_factory=Counter)
    totals: dict[Unit, Totals] = field(default_factory=dict)
    batches: tuple[Batch, ...] = ()
    undecided: tuple[tuple[SequenceDatabase, Integers], ...] = ()
    """Cases that are open unless another part ends later, with their indices. None is counted."""

    def __add__(self, other: Part) -> Part:
        size = self.sequences
        batches = (batch._replace(indices=batch.indices + size) for batch in other.batches)
        undecided = ((cases, indices + size) for cases, indices in other.undecided)
        ends = [part.end for part in (self, other) if not isinstance(part.end, str)]
        return Part(
            size + other.sequences,
            self.id_kind if size else other.id_kind,
            self.clock or other.clock,
            max(ends, default=CLOSED),
            self.checked + other.checked,
            self.flagged + other.flagged,
            self.open + other.open,
            self.gists + other.gists,
            self.totals | {u: self.totals.get(u, Totals()) + t for u, t in other.totals.items()},
            (*self.batches, *batches),
            (*self.undecided, *undecided),
        )

    def best(self, top: int | None) -> Part:
        """With only so many rows, and the same totals."""
        rows = Rows.of(self.batches)
        if top is None or len(rows) <= top:
            return self
        return replace(self, batches=(rows[:top].as_batch(),))

    def decided(self, standard: Standard, alpha: float) -> Part:
        """Once all parts are in, the log's end is known."""
        whole = replace(self, undecided=())
        for cases, indices in self.undecided:
            part = check_part(standard, cases, alpha, self.end)
            batches = (batch._replace(indices=indices[batch.indices]) for batch in part.batches)
            whole = replace(part, sequences=0, batches=(*batches,)) + whole
        return whole


def check_part(
    standard: Standard, database: SequenceDatabase, alpha: float, end: End = None
) -> Part:
    """`end` is when the log ended. Without it, the cases that may be open are left undecided."""
    return checked(standard, database, alpha, end)[0]


def checked(
    standard: Standard, database: SequenceDatabase, alpha: float, end: End
) -> tuple[Part, Marking]:
    if isinstance(standard, Model) and not standard.is_stream and database.times is None:
        numbers, firsts = find_variants(database.events, database.offsets)
        if 2 * len(firsts) <= len(database):
            part = _by_variants(standard, database, alpha, numbers, firsts)
            return part, Marking(len(database.events), partial(_laid, standard, database))
    may_wait, end = end is None and not standard.is_stream, end_of(database) if end is None else end
    if isinstance(standard, Rules):
        evidence, verdicts, is_started = standard.rule(database, end)
        layout, waits = evidence.layout, evidence.is_open & may_wait
        is_flagged = verdicts.is_flagged & ~waits
        slips = verdicts.slips[is_flagged[verdicts.slips["unit"]]]
        verdicts = verdicts._replace(is_flagged=is_flagged, slips=slips)
        part = _part(evidence, verdicts, is_started & ~waits, evidence.is_open & ~waits)
    else:
        timed = database if clock_of(database) == standard.clock else _untimed(database)
        layout = standard.layout(timed, standard.open_cases(database, end))
        waits = layout.is_open & may_wait
        found = [Evidence.of(layout, unit) for unit in standard.norms]
        part = judged(standard, found, alpha, waits)
    waiting = np.flatnonzero(waits)
    undecided = ((database.subset(waiting), waiting),) if len(waiting) else ()
    return replace(part, clock=clock_of(database), end=end, undecided=undecided), layout.marking()


def _by_variants(
    model: Model, database: SequenceDatabase, alpha: float, numbers: Integers, firsts: Integers
) -> Part:
    """Without times, equal cases have one verdict."""
    weights = np.bincount(numbers, database.counts).astype(np.int64)
    part = check_part(model, replace(database.subset(firsts), weights=weights), alpha, CLOSED)
    batches = (copies_of(batch, numbers, database) for batch in part.batches)
    return replace(part, sequences=len(database), batches=(*batches,))


def _laid(model: Model, database: SequenceDatabase) -> tuple[Walks, Integers]:
    layout = model.layout(_untimed(database), np.zeros(len(database), bool))
    return layout.walks, layout.routines


def judged(
    model: Model, found: Sequence[Evidence], alpha: float, waits: Mask | None = None
) -> Part:
    """`waits` marks the sequences that are left out."""
    whole = Part()
    for evidence in found:
        norm = model.norms[evidence.unit]
        is_wanted = np.ones(len(evidence), bool) if waits is None else ~waits[evidence.sequences]
        verdicts, is_open = norm.judge(evidence, alpha, is_wanted), evidence.is_open & is_wanted
        if model.is_tidied:
            model.untidied[evidence.unit].restate(verdicts.slips, model.steps)
        if evidence.unit == "case":
            is_open = unfinished(model.layers, evidence.layout.database, is_open)
        part = _part(evidence, verdicts, is_wanted, is_open, model.is_tidied)
        totals = Totals.of(norm, evidence, evidence.weights * is_wanted)
        whole = replace(whole, sequences=0) + replace(part, totals={evidence.unit: totals})
    return whole


def _part(
    evidence: Evidence, verdicts: Verdicts, is_checked: Mask, is_open: Mask, of_all: bool = False
) -> Part:
    database, unit, weights = evidence.layout.database, evidence.unit, evidence.weights
    batch = batch_of(evidence, verdicts, of_all)
    assert isinstance(batch.rows, Excerpts)
    return Part(
        len(database),
        database.id_kind,
        clock_of(database),
        checked=Counter({unit: int(weights @ is_checked)}),
        flagged=Counter({unit: int(weights @ verdicts.is_flagged)}),
        open=0 if unit == "stretch" else int(weights @ is_open),
        gists=batch.rows.gists(),
        batches=(batch,) if len(batch.scores) else (),
    )


def _untimed(database: SequenceDatabase) -> SequenceDatabase:
    """Times of another sort than the model's cannot be compared with its delays."""
    matching = database.matching._replace(within=None)
    return replace(database, times=None, tiebreaks=None, work=None, matching=matching)
