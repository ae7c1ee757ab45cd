"""What sets the results of `discover` and `contrast` apart from a ranking."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from epiminer import Episode, Result, Row, SequenceDatabase, duration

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


def owned_places(result: Result, episode: Episode) -> NDArray[np.int64] | None:
    """After `discover`, the places in `database.events` that an episode's occurrences own."""
    cover = result.cover
    if cover is None or episode not in cover.episodes:
        return None
    return np.flatnonzero(cover.owners == cover.episodes.index(episode))


def totals(database: SequenceDatabase) -> tuple[int, int]:
    """The numbers of sequences and of events, by weight."""
    if database.weights is None:
        return len(database), len(database.events)
    weights = database.weights.astype(object)  # the events can pass 2**63
    return int(weights.sum()), int((weights * database.lengths).sum())
