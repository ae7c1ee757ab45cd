"""What sets the results of `discover` and `contrast` apart from a ranking."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from epiminer import Cover, Episode, Result, Row, SequenceDatabase, UsageError, duration

Kind = Literal["ranking", "discover", "contrast"]


def kind_of(result: Result) -> Kind:
    if (command := result.settings.get("command")) == "discover":
        return "discover"
    return "contrast" if command == "contrast" else "ranking"


def row_numbers(rows: Sequence[Row]) -> list[str]:
    """1, 2, 2.1, 3: a variant counts under its row, unless that was filtered away."""
    numbers, parent, major, minor = [], None, 0, 0
    for row in rows:
        if row.variant_of is not None and row.variant_of == parent:
            minor += 1
        else:
            parent = None if row.occurrences is None else str(row.episode)
            major, minor = major + 1, 0
        numbers.append(f"{major}.{minor}" if minor else str(major))
    return numbers


def is_variant(number: str) -> bool:
    return "." in number


def has_plain_times(database: SequenceDatabase) -> bool:
    """Whether its times are numbers of no known unit."""
    return database.times is not None and database.times.dtype.kind != "M"


def durations(result: Result) -> Callable[[float], str]:
    """Spells a time of this result."""
    return partial(duration, plain=has_plain_times(result.database))


def lag_texts(result: Result, row: Row) -> list[tuple[tuple[int, int], str, str]]:
    """Each edge with its median and its 90th percentile, one branch after another."""
    plain, steps = has_plain_times(result.database), _along_branches(row.episode)
    lags = sorted(row.lags or (), key=lambda lag: [steps.index(v) for v in lag.edge[::-1]])
    return [(lag.edge, duration(lag.median, plain), duration(lag.p90, plain)) for lag in lags]


def _along_branches(episode: Episode) -> list[int]:
    """The vertices in an allowed order that follows a branch for as long as it can."""
    steps: list[int] = []
    waiting = [vertex for vertex, mask in enumerate(episode.predecessors) if not mask]
    while waiting:
        steps.append(vertex := waiting.pop(0))
        done = sum(1 << step for step in steps)
        following = (target for source, target in episode.edges if source == vertex)
        waiting[:0] = [target for target in following if not episode.predecessors[target] & ~done]
    return steps


def edge_texts(result: Result, row: Row) -> list[str]:
    """The median lag of each of the episode's edges, or nothing without times."""
    if not row.lags:
        return []
    medians = {edge: median for edge, median, _ in lag_texts(result, row)}
    return [medians.get(edge, "") for edge in row.episode.edges]


def owner_numbers(rows: Iterable[Row], cover: Cover) -> list[int | None]:
    """For each row, what its events have in `cover.owners`."""
    numbers = {
        it: n for patterns in (cover.episodes, cover.routines) for n, it in enumerate(patterns)
    }
    return [numbers.get(row.routine or row.episode, numbers.get(row.episode)) for row in rows]


def owned_places(result: Result, row: Row) -> NDArray[np.int64] | None:
    """After `discover`, the places in `database.events` that a row's occurrences own."""
    if result.cover is None or (number := owner_numbers([row], result.cover)[0]) is None:
        return None
    return np.flatnonzero(result.cover.owners == number)


def refuse_a_sample(result: Result, writer: str) -> None:
    if result.sampled:
        raise UsageError(
            f"--to {writer} lists all of the data, but only a sample of it was kept; "
            "give --sample all, and no --each-file"
        )


def holders(result: Result) -> str:
    return "cases" if result.database.id_kind == "case" else "sequences"


def counts_starts(row: Row) -> bool:
    return row.rule is not None and row.rule.get("unit") == "starts"


def having(row: Row) -> int:
    """The sequences that have a way through the row, whoever owns its events."""
    return max(row.support, row.rule["completed"] if row.rule and not counts_starts(row) else 0)


def completion(row: Row) -> float | None:
    """How often its first step leads to the rest. None if there is no rest."""
    if not row.rule or not row.rule["started"] or row.episode.is_parallel:
        return None
    # In a long sequence the rest nearly always follows in the end, so only occurrences count.
    completed = (row.occurrences or 0) if counts_starts(row) else row.rule["completed"]
    return min(completed / row.rule["started"], 1)
