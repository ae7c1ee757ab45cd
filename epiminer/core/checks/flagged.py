"""A flagged case and its reasons."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

Kind = Literal["missing", "extra", "order", "new", "count", "late"]
Unit = Literal["case", "occurrence", "stretch"]


class Reason(NamedTuple):
    """One way in which a case differs."""

    kind: Kind
    label: str | None
    """None where a whole routine is missing."""
    position: int | None
    """The event's place in its sequence, from 0. For a missing step, the place where it was due,
    which may be the sequence's length. None if no one place is at fault."""
    routine: str | None
    """The notation of the routine that it breaks."""
    text: str
    step: int | None = None
    """Its step's place in that routine's `steps`."""

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "step"}


class Occurrence(NamedTuple):
    """One way through a routine."""

    routine: int
    """Its place in `Check.routines`."""
    steps: tuple[int, ...]
    """Places in that routine's `steps`, in the order that they came or were due."""
    positions: tuple[int | None, ...]
    """Each step's place in the sequence, or None if it is missing there."""


@dataclass(frozen=True, slots=True)
class Flagged:
    """A flagged case. In a stream without cases, an occurrence or a stretch of events."""

    case: str
    """Its sequence's id."""
    index: int
    """Its sequence's place among all, from 0."""
    score: float
    """The higher, the odder."""
    p: float
    """The share of normal cases that are as odd. It is 0 for breaking a typed routine."""
    reasons: tuple[Reason, ...]
    """Weightiest first."""
    unit: Unit = "case"
    start: int = 0
    """The position of the first of `events` in the sequence."""
    events: tuple[str, ...] = field(default=(), repr=False)
    times: NDArray[Any] | None = field(default=None, repr=False, compare=False)
    occurrences: tuple[Occurrence, ...] = field(default=(), repr=False)
    weight: int = 1
    """How many cases it counts as."""

    def to_dict(self) -> dict[str, Any]:
        """The row as plain values, as `--to jsonl` writes it."""
        return self.figures() | {"reasons": [reason.to_dict() for reason in self.reasons]}

    def figures(self) -> dict[str, Any]:
        """The same without the reasons. Keys that do not apply are absent."""
        record: dict[str, Any] = {"case": self.case, "index": self.index}
        if self.unit != "case":
            record |= {"unit": self.unit, "start": self.start, "end": self.start + len(self.events)}
        if self.weight != 1:
            record["weight"] = self.weight
        return record | {"score": self.score, "p": self.p}
