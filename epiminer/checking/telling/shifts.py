"""What differs overall: new labels, routines that are gone, shares and delays that have shifted."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epiminer.checking.evidence.evidence import Evidence
from epiminer.checking.families.delays import Delays
from epiminer.checking.families.labels import Novelty, having_labels
from epiminer.checking.families.norm import Norm
from epiminer.checking.families.ways import Ways, having_routines
from epiminer.checking.telling.wording import named, routine_named
from epiminer.core.checks.flagged import Unit
from epiminer.core.checks.overall import Shift, plural, units
from epiminer.core.routines.routine import Routine
from epiminer.core.text import duration, percent

_BINS_A_DOUBLING = 32
_NOTABLE = 1.5
"""In large data any difference is significant, so one must also be by this factor."""


@dataclass(frozen=True)
class Totals:
    """Of the units of one sort. They add up over the parts of the data."""

    closed: int = 0
    """The units that were not open. Only they count in `labels` and `routines`."""
    labels: Counter[str] = field(default_factory=Counter)
    routines: Counter[int] = field(default_factory=Counter)
    new: Counter[str] = field(default_factory=Counter)
    delays: Counter[tuple[int, int]] = field(default_factory=Counter)
    """By pair of steps, and by the rounded logarithm of a delay over its normal median."""

    @classmethod
    def of(cls, norm: Norm, evidence: Evidence, weights: Any) -> Totals:
        closed, labels = 1.0 * weights * ~evidence.is_open, evidence.layout.labels
        totals = cls(int(closed.sum()))
        if evidence.unit != "occurrence":
            known = norm.family(Novelty).having
            totals.labels.update(_counter(labels, having_labels(evidence, closed)))
            if len(labels) > len(known) or not known.all():
                having = having_labels(evidence, 1.0 * weights)
                having[: len(known)] *= known == 0
                totals.new.update(_counter(labels, having))
        if evidence.unit != "stretch":
            having = having_routines(evidence, closed)
            totals.routines.update(_counter(range(len(having)), having))
            totals.delays.update(_histogram(norm.family(Delays), evidence, closed))
        return totals

    def __add__(self, other: Totals) -> Totals:
        return Totals(*(mine + vars(other)[name] for name, mine in vars(self).items()))


def _counter(keys: Sequence[Any], counts: Any) -> dict[Any, int]:
    return {keys[place]: int(counts[place]) for place in np.flatnonzero(counts).tolist()}


def _histogram(delays: Delays, evidence: Evidence, weights: Any) -> dict[tuple[int, int], int]:
    waits, pairs = evidence.layout.waits, delays.pairs_in(evidence)
    if not len(pairs):
        return {}
    medians = np.append(delays.tails.median, 0) + delays.tick
    bins = np.rint(_BINS_A_DOUBLING * np.log2((waits.times + delays.tick) / medians[pairs]))
    low, width = int(bins.min()), int(np.ptp(bins)) + 1
    keys = (pairs + 1) * width + (bins - low).astype(np.int64)
    counts = np.bincount(keys, weights[evidence.of_entries(waits.entries)])[width:]
    found = _counter(range(len(counts)), counts)
    return {(key // width, key % width + low): count for key, count in found.items()}


@dataclass(frozen=True)
class Comparison:
    """The checked data beside the normal data."""

    norms: dict[Unit, Norm]
    totals: dict[Unit, Totals]
    labels: Sequence[str]
    routines: Sequence[Routine]
    plain_times: bool
    alpha: float

    def shifts(self) -> list[Shift]:
        """By kind, and within a kind the surest first."""
        shares = sorted([*self._routines(), *self._labels()], key=lambda pair: -pair[0])
        delays = sorted(self._delays(), key=lambda pair: -pair[0])
        tests = len(self.labels) + len(self.routines) + len(self._of_walks.family(Delays).sources)
        sure = [shift for weight, shift in shares + delays if weight > math.log(tests / self.alpha)]
        gone = {
            x
            for s in sure
            if s.kind == "gone" and s.routine
            for x in Routine.parse(s.routine).steps
        }
        sure = [shift for shift in sure if shift.kind != "gone" or shift.label not in gone]
        return [*self._new(), *sorted(sure, key=lambda shift: shift.kind != "gone")]

    @property
    def _unit(self) -> Unit:
        return "case" if "case" in self.norms else "stretch"

    @property
    def _of_walks(self) -> Norm:
        return self.norms["case" if "case" in self.norms else "occurrence"]

    def _new(self) -> Iterator[Shift]:
        own = self.totals[self._unit]
        for label, count in sorted(own.new.items(), key=lambda item: (-item[1], item[0])):
            text = f"{named(label)} is new, in {units(count, self._unit)}"
            yield Shift("new", label, None, 0.0, round(min(count / max(own.closed, 1), 1), 6), text)

    def _labels(self) -> Iterator[tuple[float, Shift]]:
        normal, own = self.norms[self._unit].family(Novelty), self.totals[self._unit]
        for label, before in zip(self.labels, normal.having.tolist(), strict=True):
            counts = before, normal.total, own.labels[label], own.closed
            if before and (weight := _surprise(*counts)):
                yield weight, self._share(label, None, named(label), *counts)

    def _routines(self) -> Iterator[tuple[float, Shift]]:
        """A stream has no cases, so its occurrences are held against its stretches."""
        now = self.totals["case" if "case" in self.totals else "occurrence"].routines
        sizes = self.norms[self._unit].family(Novelty).total, self.totals[self._unit].closed
        for number, before in enumerate(self._of_walks.family(Ways).having.tolist()):
            counts = before, sizes[0], now[number], sizes[1]
            name, notation = routine_named(self.routines, number), str(self.routines[number])
            if self._unit == "case" and (weight := _surprise(*counts)):
                yield weight, self._share(None, notation, name, *counts)
            elif self._unit != "case" and (weight := _surprise(*counts, is_share=False)):
                then, rate = round(before / sizes[0], 6), round(now[number] / sizes[1], 6)
                due = f"where normal data would have about {then * sizes[1]:,.0f}"
                text = f"{name} has {units(now[number], 'occurrence')}, {due}"
                yield weight, Shift("share" if rate else "gone", None, notation, then, rate, text)

    def _share(self, label: str | None, routine: str | None, name: str, *counts: float) -> Shift:
        then, now, noun = counts[0] / counts[1], counts[2] / counts[3], plural(self._unit)
        text = f"{name} is gone; {percent(then)} of normal {noun} have it"
        if now:
            text = f"{name} is in {percent(now)} of the {noun}, and normally in {percent(then)}"
        return Shift(
            "share" if now else "gone", label, routine, round(then, 6), round(now, 6), text
        )

    def _delays(self) -> Iterator[tuple[float, Shift]]:
        normal = self._of_walks.family(Delays)
        histograms: dict[int, list[tuple[int, int]]] = {}
        own = self.totals["case" if "case" in self.totals else "occurrence"]
        for (pair, bin_), count in sorted(own.delays.items()):
            histograms.setdefault(pair, []).append((bin_, count))
        steps = [(label, str(routine)) for routine in self.routines for label in routine.steps]
        for pair, histogram in histograms.items():
            bins, counts = np.array(histogram).T
            middle = int(bins[np.cumsum(counts).searchsorted(counts.sum() / 2)])
            factor, total = 2 ** (middle / _BINS_A_DOUBLING), float(normal.tails.total[pair])
            if max(factor, 1 / factor) < _NOTABLE:
                continue
            then = float(normal.tails.median[pair])
            now = float(f"{max((then + normal.tick) * factor - normal.tick, 0):.3g}")
            (source, _), (label, routine) = steps[normal.sources[pair]], steps[normal.targets[pair]]
            text = (
                f"{named(label)} comes about {duration(now, self.plain_times)} after "
                f"{named(source)}, and normally {duration(then, self.plain_times)} (medians)"
            )
            beyond = int(counts[bins * middle > 0].sum())
            weight = _log_ratio(total / 2, total, beyond, int(counts.sum()))
            yield weight, Shift("delay", label, routine, then, now, text)


def _surprise(
    before: float, normal: float, now: float, size: float, is_share: bool = True
) -> float:
    """The log-likelihood ratio of two shares or rates against one, or 0 if they are much alike."""
    if not (normal and size):
        return 0.0
    pairs = [(before / normal, now / size)]
    pairs += [(1 - before / normal, 1 - now / size)] if is_share else []
    if not any(max(pair) > _NOTABLE * min(pair) for pair in pairs):
        return 0.0
    return _log_ratio(before, normal, now, size) if is_share else _rates(before, normal, now, size)


def _log_ratio(before: float, normal: float, now: float, size: float) -> float:
    return _rates(before, normal, now, size) + _rates(normal - before, normal, size - now, size)


def _rates(before: float, normal: float, now: float, size: float) -> float:
    rate = (before + now) / (normal + size)
    return sum(n * math.log(n / (rate * of)) for n, of in ((before, normal), (now, size)) if n > 0)
