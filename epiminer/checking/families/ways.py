"""`missing` and `order`: a step or a whole routine that does not come where it is due."""

from typing import Any, NamedTuple, Self

import numpy as np

from epiminer.checking.evidence.evidence import Evidence
from epiminer.checking.evidence.kernels import Reals
from epiminer.checking.families.slips import COMMON, Form, Weighed, rarity, together, weighed
from epiminer.checking.families.stored import Stored
from epiminer.core.ragged import Integers


class Ways(NamedTuple):
    """Numbers of normal cases."""

    total: float
    having: Reals
    """For each routine."""
    due: Reals
    """For each step, those in which it came or should have."""
    missing: Reals
    moved: Reals

    @classmethod
    def learn(cls, evidence: Evidence) -> Self:
        layout, normal = evidence.layout, evidence.normal
        gaps = layout.gaps

        def cases_with(entries: Integers) -> Reals:
            steps = layout.walks.steps[entries]
            return evidence.having(evidence.of_entries(entries), steps, len(layout.steps), normal)

        return cls(
            float(normal.sum()),
            having_routines(evidence, normal),
            cases_with(np.arange(len(layout.numbers))),
            cases_with(gaps.entries[gaps.elsewhere < 0]),
            cases_with(gaps.entries[gaps.elsewhere >= 0]),
        )

    @classmethod
    def from_stored(cls, stored: Stored) -> Self:
        by_step = (stored.cases(key, stored.steps) for key in ("due", "missing", "moved"))
        return cls(stored.number("total"), stored.cases("having", stored.routines), *by_step)

    def weigh(self, evidence: Evidence) -> Weighed:
        steps = self._steps(evidence)
        return together(steps, self._routines(evidence)) if evidence.unit == "case" else steps

    def _steps(self, evidence: Evidence) -> Weighed:
        layout, gaps = evidence.layout, evidence.layout.gaps
        units, steps = evidence.of_entries(gaps.entries), layout.walks.steps[gaps.entries]
        cases = np.where(gaps.elsewhere < 0, self.missing[steps], self.moved[steps])
        due, own = self.due[steps], evidence.own[units]

        def details(chosen: Integers) -> dict[str, Any]:
            alike = {"share": (cases - own)[chosen], "total": (due - own)[chosen]}
            return gap_details(evidence, chosen) | alike | {"usual": self.total - own[chosen]}

        return weighed(evidence, units, rarity(cases, due, own), details)

    def _routines(self, evidence: Evidence) -> Weighed:
        lacking = self.total - self.having
        always = np.flatnonzero(lacking < COMMON * self.total)
        lacks = np.tile(~evidence.is_open, (len(always), 1))
        for line, routine in zip(lacks, always, strict=True):
            line[evidence.of_walks[evidence.layout.routines == routine]] = False
        lines, units = np.nonzero(lacks)
        routines, own = always[lines], evidence.own[units]

        def details(chosen: Integers) -> dict[str, Any]:
            alike = {"share": (lacking[routines] - own)[chosen], "total": self.total - own[chosen]}
            return alike | {"form": Form.ABSENT, "routine": routines[chosen]}

        return weighed(evidence, units, rarity(lacking[routines], self.total, own), details)


def having_routines(evidence: Evidence, weights: Reals) -> Reals:
    layout = evidence.layout
    return evidence.having(evidence.of_walks, layout.routines, len(layout.steps.routines), weights)


def gap_details(evidence: Evidence, chosen: Integers) -> dict[str, Any]:
    """The fields of a slip, for some of the layout's gaps. `value` is 1 for an early step."""
    layout = evidence.layout
    entries, before, after, elsewhere = (array[chosen] for array in layout.gaps)
    due = np.where(before >= 0, before + 1, after)
    return layout.about(entries) | {
        "form": np.where(elsewhere < 0, Form.MISSING, Form.MOVED),
        "place": np.where(elsewhere < 0, due, elsewhere),
        "before": np.where(before >= 0, layout.codes[before], -1),
        "after": np.where(after >= 0, layout.codes[after], -1),
        "value": elsewhere < before,
    }
