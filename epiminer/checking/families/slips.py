"""What all families have in common: slips, and what each weighs."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from epiminer.checking.evidence.evidence import Evidence, sums
from epiminer.checking.evidence.kernels import Mask, Reals
from epiminer.checking.families.stored import Stored
from epiminer.core.checks.flagged import Kind

COMMON = 0.1
"""What this share of normal cases do is no slip."""
_NEVER = 0.05
"""The cases that count for what no normal case did. Less than one, so that "never" outweighs the
oddest of a few cases in a family where every case scores something."""
_HEAVIEST = 500.0


class Form(IntEnum):
    """The sentence that tells of a slip. Of two slips of one label, the earlier form says more."""

    NEW = 0
    MOVED = 1
    MISSING = 2
    ABSENT = 3
    MISPLACED = 4
    STRAY = 5
    UNLIKE = 6
    MANY = 7
    FEW = 8
    SLOW = 9
    OVERDUE = 10
    SPREAD = 11


KINDS: tuple[Kind, ...] = (
    "new", "order", "missing", "missing", "order", "extra", "count", "count", "count",
    "late", "late", "late",
)  # fmt: skip


class Slip(NamedTuple):
    """-1 means that a field does not apply."""

    unit: int
    weight: float
    form: int
    label: int
    place: int
    walk: int
    routine: int
    step: int
    pair: int
    """Among the delays."""
    before: int
    after: int
    """The labels of its neighbours."""
    value: float
    usual: float
    """What the case has, and what normal ones have."""
    share: float
    total: float
    """How many of how many normal cases slip so too. Of a high value, the share below `usual`."""


Slips = NDArray[Any]
"""Records with the fields of a `Slip`."""
_RECORD = np.dtype([(name, kind.__name__ + "64") for name, kind in Slip.__annotations__.items()])


def slips_of(units: NDArray[Any], **fields: Any) -> Slips:
    slips = np.empty(len(units), _RECORD)
    for name in Slip._fields:
        slips[name] = units if name == "unit" else fields.get(name, -1)
    return slips


class Weighed(NamedTuple):
    scores: Reals
    """For each unit; 0 if it has no slip."""
    slips: Callable[[Mask], Slips]
    """Those of the chosen units. Most units are never asked for theirs."""


class Family(Protocol):
    @classmethod
    def learn(cls, evidence: Evidence) -> Self: ...

    @classmethod
    def from_stored(cls, stored: Stored) -> Self: ...

    def weigh(self, evidence: Evidence) -> Weighed: ...

    def _asdict(self) -> dict[str, Any]: ...


def rarity(cases: Any, total: Any, own: Any) -> Any:
    """-ln of the share of the other normal cases that do the same."""
    return np.log((total - own + 1) / (np.maximum(cases - own, 0) + _NEVER))


def weighed(
    evidence: Evidence,
    units: NDArray[Any],
    weights: Reals,
    details: Callable[[NDArray[np.int64]], dict[str, Any]],
) -> Weighed:
    """A unit scores what its rarest slip weighs, and a little more for each other one.

    A plain sum would let many slight slips drown a grave one. `details` gives the other fields for
    some of the candidates.
    """
    rare = np.flatnonzero(weights > -np.log(COMMON))
    units, weights = units[rare], np.minimum(weights[rare], _HEAVIEST)

    def slips(is_chosen: Mask) -> Slips:
        chosen = np.flatnonzero(is_chosen[units])
        return slips_of(units[chosen], weight=weights[chosen], **details(rare[chosen]))

    return Weighed(np.log(np.maximum(sums(units, np.exp(weights), len(evidence)), 1)), slips)


def together(*parts: Weighed) -> Weighed:
    return Weighed(
        np.maximum.reduce([part.scores for part in parts]),
        lambda is_chosen: np.concatenate([part.slips(is_chosen) for part in parts]),
    )
