"""Flagged cases, kept as arrays. A row and its words are made only when it is read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from epiminer.checking.evidence.evidence import Evidence, sums
from epiminer.checking.evidence.kernels import Codes, Reals
from epiminer.checking.families.norm import Verdicts
from epiminer.checking.families.slips import Form, Slip, Slips
from epiminer.checking.telling.wording import GISTS, Wording, gists_of
from epiminer.core.checks.flagged import Flagged, Occurrence
from epiminer.core.ragged import Integers, offsets_of, take_rows
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase

Gist = tuple[int, str | None, int]
"""A reason's place in `GISTS`, its label and its routine."""


@dataclass(frozen=True, eq=False)
class Excerpts:
    """The flagged units of one database, without the rest of it."""

    wording: Wording
    ids: list[str]
    scores: Reals
    p: Reals
    weights: Integers
    bounds: Integers
    """For each: its sequence's first place, its own first and end, and its first among `codes`."""
    codes: Codes
    times: NDArray[Any] | None
    slips: Slips
    slip_offsets: Integers
    walks: Walks
    """With each routine's own numbers for its steps."""
    walk_numbers: Integers
    """What the slips call them."""
    walk_routines: Integers
    walk_offsets: Integers

    def __getitem__(self, number: int) -> Flagged:
        origin, start, end, begin = self.bounds[number].tolist()
        own = range(self.walk_offsets[number], self.walk_offsets[number + 1])
        ways = {int(self.walk_numbers[walk]): self._occurrence(walk, origin) for walk in own}
        slips = self.slips[self.slip_offsets[number] : self.slip_offsets[number + 1]]
        reasons = [
            self.wording.reason(s, s.place - origin if s.place >= 0 else None, ways.get(s.walk))
            for s in map(Slip._make, slips.tolist())
        ]
        events = slice(begin, begin + end - start)
        return Flagged(
            self.ids[number],
            0,
            float(self.scores[number]),
            float(f"{self.p[number]:.6g}"),
            tuple(reasons),
            self.wording.unit,
            start - origin,
            tuple([self.wording.labels[code] for code in self.codes[events].tolist()]),
            None if self.times is None else self.times[events],
            tuple(ways.values()),
            int(self.weights[number]),
        )

    def _occurrence(self, walk: int, origin: int) -> Occurrence:
        offsets, steps, places = self.walks
        own = slice(offsets[walk], offsets[walk + 1])
        positions = (None if place == MISSING else place - origin for place in places[own].tolist())
        return Occurrence(int(self.walk_routines[walk]), (*steps[own].tolist(),), (*positions,))

    def gists(self) -> Counter[Gist]:
        """For each, the cases that have it."""
        slips, labels = self.slips, (None, *self.wording.labels)
        shape = len(GISTS), len(labels), len(self.wording.routines) + 1
        keys = np.ravel_multi_index(
            (gists_of(slips), slips["label"] + 1, slips["routine"] + 1), shape
        )
        distinct, which = np.unique(keys, return_inverse=True)
        rows = np.repeat(np.arange(len(self.ids)), np.diff(self.slip_offsets))
        _, once = np.unique(rows * len(distinct) + which, return_index=True)
        counts = sums(which[once], self.weights[rows[once]], len(distinct))
        table = np.stack([*np.unravel_index(distinct, shape), counts.astype(np.int64)], 1).tolist()
        return Counter({(gist, labels[label], routine - 1): n for gist, label, routine, n in table})


@dataclass(frozen=True, eq=False)
class _Copies:
    """The rows of cases, from those of their variants."""

    rows: Excerpts | _Copies | list[Flagged]
    numbers: Integers
    ids: list[str]
    weights: Integers

    def __getitem__(self, number: int) -> Flagged:
        row = self.rows[int(self.numbers[number])]
        return replace(row, case=self.ids[number], weight=int(self.weights[number]))


class Batch(NamedTuple):
    """Rows with what orders them. A row's own `index` is void."""

    rows: Excerpts | _Copies | list[Flagged]
    scores: Reals
    indices: Integers
    starts: Integers


def batch_of(evidence: Evidence, verdicts: Verdicts, of_all: bool) -> Batch:
    layout, database = evidence.layout, evidence.layout.database
    units, slips = np.flatnonzero(verdicts.is_flagged), verdicts.slips
    slips = slips[_by_weight(slips, len(evidence))]
    sequences, rows = evidence.sequences[units], units.searchsorted(slips["unit"])
    starts, ends = evidence.starts[units], evidence.ends[units]
    if evidence.unit == "occurrence":  # a step that is out of order may stand outside
        np.minimum.at(starts, rows, slips["place"])
        np.maximum.at(ends, rows, np.where(slips["form"] == Form.MOVED, slips["place"] + 1, 0))
    places = _covered(starts, ends)
    walks = np.flatnonzero(verdicts.is_flagged[evidence.of_walks])
    walks = walks[np.lexsort((layout.firsts[walks], evidence.of_walks[walks]))]
    own = layout.walks.take(walks)
    own = own._replace(steps=own.steps - layout.steps.offsets[layout.steps.owners[own.steps]])
    scores, origins = verdicts.scores[units], database.offsets[sequences]
    plain_times = database.times is not None and database.times.dtype.kind != "M"
    excerpts = Excerpts(
        Wording(layout.labels, layout.steps.routines, evidence.unit, plain_times, of_all),
        [database.ids[number] for number in sequences.tolist()],
        scores,
        verdicts.p[units],
        evidence.weights[units],
        np.stack([origins, starts, ends, places.searchsorted(starts)], 1),
        layout.codes[places],
        None if database.times is None else database.times[places],
        slips,
        offsets_of(np.bincount(rows, minlength=len(units))),
        own,
        walks,
        layout.routines[walks],
        np.append(evidence.of_walks[walks].searchsorted(units), len(walks)),
    )
    return Batch(excerpts, scores, sequences, starts - origins)


def copies_of(batch: Batch, variants: Integers, database: SequenceDatabase) -> Batch:
    """From a batch of variants, that of all cases. `variants` has each case's."""
    cases = np.flatnonzero(np.isin(variants, batch.indices))
    numbers, ids = batch.indices.searchsorted(variants[cases]), database.ids
    rows = _Copies(
        batch.rows, numbers, [ids[case] for case in cases.tolist()], database.counts[cases]
    )
    return Batch(rows, batch.scores[numbers], cases, batch.starts[numbers])


def _by_weight(slips: Slips, units: int) -> Integers:
    """An order by unit, weightiest first. A unit's missing steps stay together, in their order."""
    is_missing, heaviest = slips["form"] == Form.MISSING, np.zeros(units)
    np.maximum.at(heaviest, slips["unit"][is_missing], slips["weight"][is_missing])
    weights = np.where(is_missing, heaviest[slips["unit"]], slips["weight"])
    return np.lexsort((slips["step"], slips["place"], -weights.round(9), slips["unit"]))


def _covered(starts: Integers, ends: Integers) -> Integers:
    """The places in any of these spans, each once."""
    order = np.argsort(starts, kind="stable")
    reached = np.maximum.accumulate(ends[order])
    begins = np.maximum(starts[order], np.append(0, reached)[:-1])
    return take_rows(np.stack([begins, reached], 1).ravel(), 2 * np.arange(len(order)))[0]


@dataclass(frozen=True, eq=False)
class Rows(Sequence[Flagged]):
    """The rows of several batches, oddest first."""

    batches: Sequence[Batch]
    which: Integers
    """For each row, its batch and its place there."""

    @classmethod
    def of(cls, batches: Sequence[Batch]) -> Rows:
        sizes = np.array([len(batch.scores) for batch in batches], np.int64)
        owners = np.repeat(np.arange(len(batches)), sizes)
        which = np.stack([owners, np.arange(len(owners)) - offsets_of(sizes)[owners]], 1)
        if not len(which):
            return cls(batches, which)
        scores, indices, starts = map(np.concatenate, zip(*(b[1:] for b in batches), strict=True))
        return cls(batches, which[np.lexsort((starts, indices, -scores))])

    def __len__(self) -> int:
        return len(self.which)

    def __iter__(self) -> Iterator[Flagged]:
        return map(self.__getitem__, range(len(self)))

    @overload
    def __getitem__(self, place: int) -> Flagged: ...
    @overload
    def __getitem__(self, place: slice) -> Rows: ...
    def __getitem__(self, place: int | slice) -> Flagged | Rows:
        if isinstance(place, slice):
            return replace(self, which=self.which[place])
        batch, number = map(int, self.which[place])
        rows, _, indices, _ = self.batches[batch]
        return replace(rows[number], index=int(indices[number]))

    def as_batch(self) -> Batch:
        """One that holds nothing of the other rows."""
        rows = list(self)
        indices, starts = np.array([(r.index, r.start) for r in rows], np.int64).reshape(-1, 2).T
        return Batch(rows, np.array([row.score for row in rows]), indices, starts)
