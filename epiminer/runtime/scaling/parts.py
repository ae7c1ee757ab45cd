"""Data in parts, none of which shares a case with another."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, Protocol, TypeVar

from epiminer.core.sequences.database import SequenceDatabase
from epiminer.runtime.execution.workers import interruptibly
from epiminer.runtime.scaling.census import Census

Outcome = TypeVar("Outcome")
Task = Callable[[SequenceDatabase, int, Any], Outcome]
"""It gets a part, the part's number, and what all share. On a cluster it runs on a worker."""


class Parts(Protocol):
    @property
    def census(self) -> Census:
        """Complete after one pass over all parts."""

    def __len__(self) -> int: ...

    def each(
        self, activity: str, task: Task[Outcome], shared: Any, numbers: Sequence[int] | None = None
    ) -> Iterator[Outcome]:
        """The task's outcome for all parts, or for some, in their order."""

    def settle_templates(self) -> bool:
        """From now on, label all parts alike. True if that outdates the first pass."""


class InMemory:
    """One part, which has been read."""

    def __init__(self, database: SequenceDatabase) -> None:
        self.database = database

    @cached_property
    def census(self) -> Census:
        return Census.of(self.database)

    def __len__(self) -> int:
        return 1

    def each(
        self, activity: str, task: Task[Outcome], shared: Any, numbers: Sequence[int] | None = None
    ) -> Iterator[Outcome]:
        if numbers is None or numbers:
            yield interruptibly(lambda: task(self.database, 0, shared))

    def settle_templates(self) -> bool:
        return False
