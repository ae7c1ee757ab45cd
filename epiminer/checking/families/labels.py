"""`new` and `extra`: an event that normal cases never have, or never leave unexplained."""

from typing import Any, NamedTuple, Self

import numpy as np

from epiminer.checking.evidence.evidence import Evidence, padded, sums
from epiminer.checking.evidence.kernels import Reals
from epiminer.checking.families.slips import COMMON, Form, Weighed, rarity, weighed
from epiminer.checking.families.stored import Stored
from epiminer.core.ragged import Integers


class Novelty(NamedTuple):
    total: float
    having: Reals
    """For each label, the normal cases that have it."""

    @classmethod
    def learn(cls, evidence: Evidence) -> Self:
        return cls(float(evidence.normal.sum()), having_labels(evidence, evidence.normal))

    @classmethod
    def from_stored(cls, stored: Stored) -> Self:
        return cls(stored.number("total"), stored.cases("having", stored.labels))

    def weigh(self, evidence: Evidence) -> Weighed:
        counts, having = evidence.counts, padded(self.having, len(evidence.layout.labels))
        new = np.flatnonzero((having <= 1)[counts.labels])
        new = new[having[counts.labels[new]] <= evidence.own[counts.units[new]]]

        def details(chosen: Integers) -> dict[str, Any]:
            fields = {"form": Form.NEW, "value": counts.counts[new[chosen]]}
            return fields | _at(evidence, counts.firsts[new[chosen]])

        weights = np.full(len(new), rarity(0, self.total, 0))
        return weighed(evidence, counts.units[new], weights, details)


class Strays(NamedTuple):
    total: float
    having: Reals
    straying: Reals
    """For each label, the normal cases that have it outside the routines."""

    @classmethod
    def learn(cls, evidence: Evidence) -> Self:
        counts, normal = evidence.counts, evidence.normal
        weights = normal[counts.units] * (counts.strays >= 0)
        straying = sums(counts.labels, weights, len(evidence.layout.labels))
        return cls(float(normal.sum()), having_labels(evidence, normal), straying)

    @classmethod
    def from_stored(cls, stored: Stored) -> Self:
        by_label = (stored.cases(key, stored.labels) for key in ("having", "straying"))
        return cls(stored.number("total"), *by_label)

    def weigh(self, evidence: Evidence) -> Weighed:
        counts, size = evidence.counts, len(evidence.layout.labels)
        having, straying = padded(self.having, size), padded(self.straying, size)
        is_rare = straying <= COMMON * self.total + 1
        stray = np.flatnonzero(is_rare[counts.labels] & (counts.strays >= 0))
        stray = stray[having[counts.labels[stray]] > evidence.own[counts.units[stray]]]
        units, labels = counts.units[stray], counts.labels[stray]
        cases, own = straying[labels], evidence.own[units]

        def details(chosen: Integers) -> dict[str, Any]:
            is_optional = np.isin(labels[chosen], evidence.layout.steps.optional_labels)
            is_moved = is_optional & (counts.counts[stray[chosen]] == 1)
            is_moved &= (having[labels] > 2 * cases)[chosen]
            return _at(evidence, counts.strays[stray[chosen]]) | {
                "form": np.where(is_moved, Form.MISPLACED, Form.STRAY),
                "share": (cases - own)[chosen],
                "usual": (having[labels] - own)[chosen],
                "total": self.total - own[chosen],
            }

        return weighed(evidence, units, rarity(cases, self.total, own), details)


def having_labels(evidence: Evidence, weights: Reals) -> Reals:
    counts = evidence.counts
    return sums(counts.labels, weights[counts.units], len(evidence.layout.labels))


def _at(evidence: Evidence, places: np.ndarray) -> dict[str, Any]:
    """The event, and its neighbours in its sequence."""
    codes, offsets = evidence.layout.codes, evidence.layout.database.offsets
    following = offsets.searchsorted(places, "right")
    return {
        "place": places,
        "label": codes[places],
        "before": np.where(places > offsets[following - 1], codes[places - 1], -1),
        "after": np.where(places + 1 < offsets[following], codes.take(places + 1, mode="clip"), -1),
    }
