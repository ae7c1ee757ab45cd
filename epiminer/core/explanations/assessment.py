"""The facts of an explanation, apart from how they are shown."""

from dataclasses import dataclass
from typing import NamedTuple

from epiminer.core.results.row import Row
from epiminer.core.sequences.database import Matches, SequenceDatabase


class Model(NamedTuple):
    """One way to explain an episode's support."""

    kind: str
    """`independence`, `prefix` or `superepisode`."""
    name: str | None
    """As in `Row.explained_by`."""
    expected: float
    score: float


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    row: Row
    """The episode as `run` would score it, by `combined` and `independence`."""
    models: tuple[Model, ...]
    """Independence, and then the partition models from the best to the worst."""
    matches: Matches
    database: SequenceDatabase
    alpha: float
    """The level that `row.significant` refers to."""

    @property
    def best(self) -> Model | None:
        """The model that gives the score, or None if the episode is too large to rank."""
        name = self.row.explained_by["combined"]
        return next((model for model in self.models if model.name == name), None)
