"""How the groups of a contrast differ by plain counts, with nothing allowed for."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple


class StepDifference(NamedTuple):
    """A label that the groups have at rates too different for chance."""

    label: str
    group: str
    """The one that stands out from the rest. Of two, the one in which the label is commoner."""
    groups: Mapping[str, Mapping[str, float]]
    """For each group, the `support` and the `share` of its sequences that have the label."""


class LabelChange(NamedTuple):
    """A label that occurs on only one side of the moment that parts the groups."""

    label: str
    kind: Literal["new", "gone"]
    events: int
    first: str
    last: str
    """Times, as `epiminer.moment` spells them."""


class Differences(NamedTuple):
    """`Result.differences`. The groups' sizes and lengths are in `Result.settings["groups"]`."""

    steps: tuple[StepDifference, ...]
    """The largest difference of shares first."""
    changes: tuple[LabelChange, ...] = ()
    """The new ones and then those that are gone, each by falling number of events."""
    moment: str | None = None
    """The time that parts the groups, if one does."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--to json` writes them."""
        record: dict[str, Any] = {"steps": [step._asdict() for step in self.steps]}
        if self.moment is not None:
            record |= {"moment": self.moment, "changes": [it._asdict() for it in self.changes]}
        return record
