"""`count`: too many or too few of a label. A loop forgets its rounds, so routines cannot tell."""

from typing import Any, NamedTuple, Self

import numpy as np

from epiminer.checking.evidence.evidence import Evidence, padded, sums
from epiminer.checking.evidence.kernels import Mask, Profiles, Reals, find_nearest
from epiminer.checking.families.labels import having_labels
from epiminer.checking.families.slips import (
    COMMON,
    Form,
    Slips,
    Weighed,
    rarity,
    slips_of,
    together,
    weighed,
)
from epiminer.checking.families.stored import Stored
from epiminer.checking.families.tails import Tails, quantiles
from epiminer.core.ragged import Integers, take_rows

_PRICE = 8.0
"""What it weighs, in nats, to differ by 1 in ln(1 + count): one event of three is worth 1 in 10."""
_MOST_PROFILES, _MOST_COLUMNS = 1000, 128
_RECURRING = 0.8
"""Profiles are used if this share of the normal cases has one that another case has too."""
_USUAL_SHARE, _USUAL_CASES = 0.002, 3
"""Counts that so many normal cases have are a variant, and no slip."""
_NAMED = 3
_BLOCK = 1 << 14


class Amounts(NamedTuple):
    """Each label's count by itself, which serves where every case has other counts."""

    total: float
    tails: Tails
    """Among the cases that have the label."""
    least: Reals
    """For each label, the count that nine in ten cases reach."""
    fewer: Reals
    """The cases that do not."""

    @classmethod
    def learn(cls, evidence: Evidence) -> Self:
        counts, size = evidence.counts, len(evidence.layout.labels)
        weights, total = evidence.normal[counts.units], float(evidence.normal.sum())
        tails = Tails.of(
            counts.labels.astype(np.int64), counts.counts.astype(float), weights, size, 1.0
        )
        labels: Integers = np.concatenate([counts.labels, np.arange(size)])
        values: Reals = np.concatenate([counts.counts, np.zeros(size)])
        weights = np.append(weights, total - tails.total)
        (least,) = quantiles(labels, values, weights, size, (COMMON,))
        return cls(total, tails, least, sums(labels, weights * (values < least[labels]), size))

    @classmethod
    def from_stored(cls, stored: Stored) -> Self:
        tails = Tails.from_stored(stored.part("tails"), stored.labels)
        by_label = (stored.numbers(key, stored.labels) for key in ("least", "fewer"))
        return cls(stored.number("total", tails.total.max(initial=0)), tails, *by_label)

    def weigh(self, evidence: Evidence) -> Weighed:
        return together(self._many(evidence), self._few(evidence))

    def _many(self, evidence: Evidence) -> Weighed:
        counts, bars = evidence.counts, padded(self.tails.bars, len(evidence.layout.labels), np.inf)
        high = np.flatnonzero(counts.counts > 1)
        high = high[counts.counts[high] > bars[counts.labels[high]]]
        units, labels, values = counts.units[high], counts.labels[high], counts.counts[high]
        keys = labels.astype(np.int64)

        def details(chosen: Integers) -> dict[str, Any]:
            fields = {"form": Form.MANY, "label": labels[chosen]}
            return fields | self.tails.details(keys[chosen], values[chosen])

        weights = self.tails.weights(keys, values, evidence.own[units])
        weights += np.log(self.total / self.tails.total[keys])
        return weighed(evidence, units, weights, details)

    def _few(self, evidence: Evidence) -> Weighed:
        counts, least = evidence.counts, padded(self.least, len(evidence.layout.labels))
        usual = np.flatnonzero(least)
        is_enough = (counts.counts >= least[counts.labels]) & (least > 0)[counts.labels]
        enough = np.bincount(counts.units[is_enough], minlength=len(evidence))
        short = np.flatnonzero((enough < len(usual)) & ~evidence.is_open)
        table = _table(evidence, short, usual)
        lines, columns = np.nonzero(table < least[usual])
        units, labels, values = short[lines], usual[columns], table[lines, columns]
        own = evidence.own[units]

        def details(chosen: Integers) -> dict[str, Any]:
            return {
                "form": Form.FEW,
                "label": labels[chosen],
                "value": values[chosen],
                "usual": least[labels[chosen]],
                "share": (self.fewer[labels] - own)[chosen],
                "total": self.total - own[chosen],
            }

        weights = rarity(self.fewer[labels], self.total, own) + np.log(least[labels] / (values + 1))
        return weighed(evidence, units, weights, details)


class Mixes(NamedTuple):
    """All counts together, against the most similar normal case."""

    total: float
    labels: Integers
    """Those that are counted. None, if the normal cases' counts do not recur."""
    counts: Integers
    """The profiles end to end, commonest first: a count for each of those labels."""
    cases: Reals

    @classmethod
    def learn(cls, evidence: Evidence) -> Self:
        total, normal = float(evidence.normal.sum()), np.flatnonzero(evidence.normal)
        having = having_labels(evidence, evidence.normal)
        by_share = np.argsort(-having, kind="stable")[: np.count_nonzero(having)]
        # Background events make all counts differ, while those of the steps may still recur.
        for labels in by_share, by_share[np.isin(by_share, evidence.layout.steps.labels)]:
            labels = np.sort(labels[:_MOST_COLUMNS])
            _, firsts, which = np.unique(_digests(evidence, labels)[normal], True, True)
            cases = sums(which, evidence.normal[normal], len(firsts))
            kept = np.lexsort((firsts, -cases))[:_MOST_PROFILES]
            if len(labels) and cases[kept][cases[kept] > 1].sum() >= _RECURRING * total:
                table = _table(evidence, normal[firsts[kept]], labels)
                return cls(total, labels, table.ravel().astype(np.int64), cases[kept])
        return cls(total, by_share[:0], by_share[:0], having[:0])

    @classmethod
    def from_stored(cls, stored: Stored) -> Self:
        labels, cases = stored.indices("labels", stored.labels), stored.numbers("cases", None, 1)
        counts = stored.indices("counts", 2**31, len(labels) * len(cases))
        return cls(stored.number("total", cases.sum()), labels, counts, cases)

    def weigh(self, evidence: Evidence) -> Weighed:
        if not len(self.counts):
            return Weighed(np.zeros(len(evidence)), lambda _: slips_of(self.counts))
        scores, _ = self._nearest(evidence, np.arange(len(evidence)), evidence.own)
        is_odd = (scores > 1e-9) & np.isfinite(scores)
        scores = np.where(is_odd, scores + np.log(max(self.total / self._usual, 1)), 0)
        return Weighed(scores, lambda is_chosen: self._slips(evidence, is_chosen, scores))

    @property
    def _usual(self) -> float:
        return max(_USUAL_SHARE * self.total, _USUAL_CASES)

    def _nearest(
        self, evidence: Evidence, units: Integers, left_out: Reals
    ) -> tuple[Reals, Integers]:
        logs = _PRICE * np.log1p(self.counts.reshape(len(self.cases), -1))
        profiles = Profiles(logs, self.cases, _columns(evidence, self.labels), _PRICE, self._usual)
        data = profiles, evidence.counts, evidence.count_offsets
        costs, nearest = np.empty(len(units)), np.empty(len(units), np.int64)
        for start in range(0, len(units), _BLOCK):  # so that Ctrl-C is seen
            part = slice(start, start + _BLOCK)
            find_nearest(
                *data, units[part], evidence.is_open, left_out[part], costs[part], nearest[part]
            )
        return costs, nearest

    def _slips(self, evidence: Evidence, is_chosen: Mask, scores: Reals) -> Slips:
        """The labels that differ most. A rare case's twin would name none, so it is left out."""
        units = np.flatnonzero(is_chosen & (scores > 0))
        _, nearest = self._nearest(evidence, units, np.full(len(units), np.inf))
        own = _table(evidence, units, self.labels)
        usual = self.counts.reshape(len(self.cases), -1)[nearest]
        surplus = np.log1p(own) - np.log1p(usual)
        distances = np.where(evidence.is_open[units, None], np.maximum(surplus, 0), abs(surplus))
        named = np.argsort(-distances, axis=1, kind="stable")[:, :_NAMED]
        lines, ranks = np.nonzero(np.take_along_axis(distances, named, 1))
        at = lines, named[lines, ranks]
        return slips_of(
            units[lines],
            weight=scores[units[lines]] - 1e-6 * ranks,
            form=Form.UNLIKE,
            label=self.labels[at[1]],
            value=own[at],
            usual=usual[at],
        )


def _columns(evidence: Evidence, labels: Integers) -> Integers:
    columns = np.full(len(evidence.layout.labels), -1)
    columns[labels] = np.arange(len(labels))
    return columns


def _table(evidence: Evidence, units: Integers, labels: Integers) -> np.ndarray:
    """The counts of these labels, a line for each of these units."""
    entries, offsets = take_rows(evidence.count_offsets, units)
    table = np.zeros((len(units), len(labels) + 1), np.int32)
    lines = np.repeat(np.arange(len(units)), np.diff(offsets))
    columns = _columns(evidence, labels)[evidence.counts.labels[entries]]
    table[lines, columns] = evidence.counts.counts[entries]
    return table[:, :-1]


def _digests(evidence: Evidence, labels: Integers) -> np.ndarray:
    """For each unit, 64 bits that stand for its counts of these labels."""
    marks = np.zeros(len(evidence.layout.labels), np.int64)
    marks[labels] = np.random.default_rng(0).integers(1 << 63, size=len(labels))
    counts = evidence.counts
    return np.add.reduceat(marks[counts.labels] * counts.counts, evidence.count_offsets[:-1])
