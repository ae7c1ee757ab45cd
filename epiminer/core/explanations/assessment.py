"""The facts of an explanation, apart from how they are shown."""

from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import or_
from typing import Any, NamedTuple

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.order import members, renumbered, transitive_reduction
from epiminer.core.explanations.anyway import chances_anyway
from epiminer.core.results.lags import delays
from epiminer.core.results.result import Result
from epiminer.core.results.row import Row
from epiminer.core.results.rule import (
    counts_starts,
    needed_part,
    rule_by_starts,
    rule_of,
    starts_of,
)
from epiminer.core.routines.routine import Routine, ordered
from epiminer.core.routines.walks import Walks
from epiminer.core.sequences.database import Matches, SequenceDatabase
from epiminer.core.sequences.matching import Matching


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
    """An episode as `run` would score it. A routine with branches as `discover` would show it."""
    models: tuple[Model, ...]
    """Independence, and then the partition models from the best to the worst."""
    matches: Matches
    """Of `row.episode`, which for a routine is the usual way through it."""
    database: SequenceDatabase
    alpha: float
    """The level that `row.significant` refers to."""
    walks: Walks | None = field(default=None, kw_only=True)
    """The occurrences that delays are of, by their first events. Places are in `database`."""
    result: Result | None = field(default=None, kw_only=True)
    """For a routine with branches, `row` alone as a result, for any writer."""

    @property
    def best(self) -> Model | None:
        """The model that gives the score, or None if there is none."""
        name = self.row.explained_by.get("combined")
        return next((model for model in self.models if model.name == name), None)

    @cached_property
    def routine(self) -> Routine:
        """The pattern that is explained."""
        return self.row.routine or Routine.of(self.row.episode)

    @cached_property
    def rule(self) -> dict[str, int]:
        """The sequences that have the first steps, or in a lone stream the starts.

        Of those `started`, the rest follows within the limits (`completed`), `late` or `never`.
        """
        return rule_of(self.routine, self.database)._asdict()

    @cached_property
    def starts(self) -> dict[str, int] | None:
        """In a stream or in long sequences, the same for every start."""
        if not counts_starts(self.database, starts_of(self.routine, self.database)):
            return None
        return rule_by_starts(self.routine, self.database)._asdict()

    @cached_property
    def anyway(self) -> dict[str, float]:
        """Beside `starts`, how often the rest follows `after_other_events` and `at_any_moment`."""
        return chances_anyway(needed_part(self.routine), self.database) if self.starts else {}

    @cached_property
    def progress(self) -> tuple[dict[str, Any], ...]:
        """Each `step` after the first, and how many of `starts`, or else of `rule`, reach it."""
        needed, count = needed_part(self.routine), rule_by_starts if self.starts else rule_of
        order = needed.predecessors
        firsts = reduce(or_, (1 << part for part, mask in enumerate(order) if not mask), 0)
        progress = []
        for part in (part for part, mask in enumerate(order) if mask):
            kept = tuple(members(firsts | order[part] | 1 << part))
            edges = transitive_reduction(renumbered(order, kept))
            reached = count(ordered([needed.parts[it] for it in kept], edges), self.database)
            progress.append({"step": str(needed.parts[part]), "count": reached.completed})
        return tuple(progress)

    @cached_property
    def span_without_limit(self) -> dict[str, float] | None:
        """Where a limit leaves some out as late, an episode's `median` and `p90` with them."""
        if not (self.starts or self.rule)["late"] or not self.routine.is_plain:
            return None
        unlimited = Matching(strict_ties=self.database.matching.strict_ties)
        _, span = delays(self.row.episode, replace(self.database, matching=unlimited))
        return span and span._asdict()

    @cached_property
    def holders(self) -> int:
        """The sequences that have every label of `row.episode`, in any order and at any time."""
        database = replace(self.database, matching=Matching())
        labels = Episode(set(self.row.episode.labels))
        return int(database.counts[database.matches(labels).sequences].sum())
