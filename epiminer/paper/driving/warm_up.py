"""Calls on toy data, which compile the kernels of the search. No two groups share a kernel."""

from collections.abc import Callable

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.options.stages import Shaping
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.paper.mining.search import one_set, visit
from epiminer.paper.mining.state import Bounds
from epiminer.paper.shapes.visiting import keep_maximal, shaped_visit
from epiminer.runtime.execution.workers import Stop
from epiminer.runtime.kernels.index import (
    Index,
    Limits,
    Occurrences,
    Presence,
    Sequences,
    build_index,
)

_ZERO, _ONE, _ROW, _CODE = np.array([0]), np.array([1]), np.array([0, 1]), np.zeros(1, np.uint32)
_ONE_EVENT = Index(
    Sequences(_CODE, _ROW, _ONE),
    Presence(_CODE, _ROW, _CODE, _ROW, _ONE, _ZERO),
    Occurrences(_CODE, _ROW, _CODE, _ONE, _ONE, _ONE),
    _ZERO,
)
_IN_A_WINDOW = _ONE_EVENT._replace(limits=Limits(_CODE, _CODE))


def indexing() -> None:
    build_index(np.zeros(1, np.int32), _ROW, 1)


def mining(index: Index = _ONE_EVENT) -> None:
    visit(index, one_set((0,)), Bounds(1, 1, 1, 1, 1, 1), Stop().flag)


def limited_mining() -> None:
    mining(_IN_A_WINDOW)


def serial_mining() -> None:
    shaped_visit(_ONE_EVENT, one_set((0,)), Bounds(1, 1, 1, 1, 1, 1), True, Stop().flag)


def maximality() -> None:
    keep_maximal(_ONE_EVENT, EpisodeTable.of([], {}), Bounds(1, 1, 1, 1, 1, 1), Stop().flag)


def limited_counting() -> None:
    from epiminer.paper.mining.limited_supports import limited_supports

    limited_supports(_IN_A_WINDOW, EpisodeTable.of([], {}), Stop().flag)


def mining_group(database: SequenceDatabase) -> Callable[[], None]:
    return mining if database.matching.is_plain else limited_mining


def mining_groups(database: SequenceDatabase, shaping: Shaping) -> list[Callable[[], None]]:
    if shaping.shape == "serial":
        return [serial_mining]
    return [mining_group(database), *([maximality] if shaping.maximal else [])]
