"""Which findings become rows, and in which order."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiminer.core.results.rule import sequences_at
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase


class Finding(NamedTuple):
    routine: Routine
    walks: Walks
    gain: float
    events: Counter[str]
    """How many it owns of each label, by weight."""
    flaps: bool = False
    parent: int | None = None
    """For a variant, the place of the row that it stands under."""

    @classmethod
    def of(
        cls, routine: Routine, walks: Walks, gain: float, database: SequenceDatabase
    ) -> "Finding":
        real = walks.places != MISSING
        weights = database.counts[sequences_at(database, walks.places[real])]
        events = Counter[str]()
        for label, count in zip(
            routine.steps, np.bincount(walks.steps[real], weights), strict=False
        ):
            events[label] += int(count)
        return cls(routine, walks, float(gain), events)


def in_order(findings: Sequence[Finding]) -> list[Finding]:
    """By the events that they explain, but each variant straight after its row."""
    families: list[list[Finding]] = []
    for finding in sorted(findings, key=lambda finding: -finding.events.total()):
        labels, may_vary = (
            set(finding.routine.steps),
            finding.routine.is_plain and finding.walks.size,
        )
        family = next(
            (it for it in families if may_vary and labels <= set(it[0].routine.steps)), []
        )
        families += [] if family else [family]
        family.append(finding)
    ordered: list[Finding] = []
    for head, *variants in families:
        ordered += [head, *(variant._replace(parent=len(ordered)) for variant in variants)]
    return ordered


def without_leftovers(findings: Sequence[Finding], database: SequenceDatabase) -> list[Finding]:
    return list(findings)
