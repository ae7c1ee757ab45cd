"""Which findings become rows, and in which order."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiminer.core.results.rule import sequences_at
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.findings.tally import weight_at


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
    for finding in sorted(findings, key=_size, reverse=True):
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
    """A leftover only mops up. Larger rows own most of each of its labels, and most sequences that
    have it are not its own. But a plain pattern's near variants are its slips, and stay.
    """
    kept: list[Finding] = []
    owned = Counter[str]()
    for finding in sorted(findings, key=_size, reverse=True):
        routine = finding.routine
        is_leftover = (
            all(
                2 * owned[x] > weight_at(database, database.places_of(x)[:-1])
                for x in routine.steps
            )
            and not any(_is_near_variant(routine, other.routine) for other in kept)
            and _is_mostly_of_others(finding, database)
        )
        if not is_leftover:
            kept.append(finding)
            owned += finding.events
    return kept


def _size(finding: Finding) -> int:
    return finding.events.total()


def _is_near_variant(routine: Routine, other: Routine) -> bool:
    is_within = routine.is_plain and other.is_plain and set(routine.steps) <= set(other.steps)
    return is_within and 2 * len(routine.steps) > len(other.steps)


def _is_mostly_of_others(finding: Finding, database: SequenceDatabase) -> bool:
    own = database.counts[np.unique(sequences_at(database, finding.walks.firsts))].sum()
    having = database.counts[database.matches(finding.routine.usual()).sequences].sum()
    return bool(2 * own < having)
