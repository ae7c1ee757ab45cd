"""What holds of the checked data as a whole."""

from typing import Literal, NamedTuple

from epiminer.core.checks.flagged import Kind, Unit


class Tally(NamedTuple):
    checked: int
    flagged: int
    expected: float
    """The most that chance would flag on average, if all were normal."""


class CommonReason(NamedTuple):
    kind: Kind
    label: str | None
    routine: str | None
    text: str
    cases: int
    """The flagged cases that have it."""


class Shift(NamedTuple):
    """A difference from the normal data that chance does not explain."""

    kind: Literal["new", "gone", "share", "delay"]
    label: str | None
    """None if it is about a whole routine."""
    routine: str | None
    normal: float
    """A share of the cases (in a stream, a number for each stretch), or a median delay."""
    now: float
    text: str


def plural(unit: Unit) -> str:
    return "stretches" if unit == "stretch" else f"{unit}s"


def units(number: int, unit: Unit) -> str:
    """
    >>> units(1, "case"), units(1200, "stretch")
    ('1 case', '1,200 stretches')
    """
    return f"{number:,} {unit if number == 1 else plural(unit)}"
