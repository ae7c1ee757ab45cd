"""A row of `contrast` as plain rates, with their intervals."""

from collections.abc import Mapping
from math import sqrt
from typing import NamedTuple

import numpy as np

from epiminer import Result, Row, percent, printable, rounded

MOST_GROUPS = 3
"""Of more groups than this, a table holds one against the rest."""
_Z = 1.959963984540054  # 95% of a normal distribution lies within this


class Rate(NamedTuple):
    part: int
    whole: int

    @property
    def share(self) -> float:
        return self.part / self.whole if self.whole else 0.0

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, which stays sound near 0 and 1."""
        centre = self.part + _Z**2 / 2
        reach = _Z * sqrt(self.part * (1 - self.share) + _Z**2 / 4)
        low, high = ((centre + sign * reach) / (self.whole + _Z**2) for sign in (-1, 1))
        return max(low, 0.0), min(high, 1.0)

    @property
    def text(self) -> str:
        """A rare outcome keeps its digits, or both of its rates would read as under 0.1%."""
        return _tiny(100 * self.share) + "%" if 0 < self.share < 0.001 else percent(self.share)

    def __str__(self) -> str:
        if not self.whole:
            return "none"
        low, high = (100 * end for end in self.interval)
        if self.share < 0.001 and high < 1:
            ends = f"{_tiny(low) if self.part else 0}-{_tiny(high)}"
        elif high < 9.95 or low > 99:
            ends = f"{min(low, 99.9):.1f}-{high:.1f}".replace("100.0", "100")
        else:
            ends = f"{low:.0f}-{high:.0f}"
        return f"{self.text} ({ends})"


def _tiny(number: float) -> str:
    return np.format_float_positional(number, 2, fractional=False, trim="-")


class StepRates:
    """How often each group has a step or a pattern."""

    def __init__(self, result: Result, groups: Mapping[str, Mapping[str, float]]) -> None:
        sizes = group_sizes(result)
        self.by_group = {name: Rate(int(of["support"]), sizes[name]) for name, of in groups.items()}

    def against_the_rest(self, group: str) -> tuple[Rate, Rate]:
        others = [rate for name, rate in self.by_group.items() if name != group]
        rest = Rate(sum(rate.part for rate in others), sum(rate.whole for rate in others))
        return self.by_group[group], rest


class Rates(StepRates):
    """For a row, also how often the outcome goes with its pattern."""

    def __init__(self, result: Result, row: Row) -> None:
        self.row, self.groups = row, row.groups or {}
        super().__init__(result, self.groups)
        self.outcome: str = result.settings.get("outcome") or row.favours or ""
        self.favoured = row.favours or self.outcome
        event = result.settings.get("by_event")
        self.event = None if event is None else named(event)
        # Where length is not allowed for, or only in the test, the expected support leaves it out.
        self._has_length = event is None and "by_duration" not in result.settings
        self.inside, self.outside = self.against_the_rest(self.outcome)
        have, whole = self.inside.part + self.outside.part, self.inside.whole + self.outside.whole
        self.with_it = Rate(self.inside.part, have)
        self.without_it = Rate(self.inside.whole - self.inside.part, whole - have)

    @property
    def is_hidden(self) -> bool:
        """Whether the plain rates fail to show the difference that was found."""
        favoured, rest = self.against_the_rest(self.favoured)
        return favoured.interval[0] <= rest.interval[1]

    def outcome_sentence(self) -> str:
        """The group that it goes with, if its plain rates show that, and the outcome's rates."""
        lead = "" if self.is_hidden else f"goes with {named(self.favoured)}; "
        subject = f"{self.event} follows in" if self.event else f"rate of {named(self.outcome)}:"
        rest = f", {self.without_it} without" if self.without_it.whole else ""
        return f"{lead}{subject} {self.with_it} with it{rest}"

    def leaning_sentence(self) -> str:
        """What the row is there for, where length or other patterns mask it. Else empty."""
        if not self.is_hidden:
            return ""
        favoured, rest = self.against_the_rest(self.favoured)
        plainly = "rarer" if favoured.interval[1] < rest.interval[0] else "not clearly commoner"
        allowed = "length and the other patterns" if self._has_length else "the other patterns"
        expected = self.groups[self.favoured].get("expected")
        figures = "" if expected is None else f" where {rounded(expected)} are expected"
        return (
            f"goes with {named(self.favoured)} only after allowing for {allowed}: "
            f"{favoured.part:,} have it{figures}; by plain counts it is {plainly} there"
        )


def group_sizes(result: Result) -> dict[str, int]:
    return {name: int(group["size"]) for name, group in result.settings["groups"].items()}


def named(group: str) -> str:
    return f'"{printable(group)}"'
