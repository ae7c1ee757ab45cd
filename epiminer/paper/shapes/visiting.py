"""One unit of mining for any shape. A run loads only the kernels that it asks for."""

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers
from epiminer.paper.mining.search import LabelSets, Visit, visit, visit_of
from epiminer.paper.mining.state import FINISHED, Bounds
from epiminer.paper.shapes.places import NO_LIMITS
from epiminer.runtime.kernels.index import Index


def shaped_visit(
    index: Index, sets: LabelSets, bounds: Bounds, serial: bool, stop: Integers
) -> Visit:
    if serial:
        from epiminer.paper.shapes.serial import visit_beginnings

        data = index.sequences, index.presence, index.limits or NO_LIMITS
        return visit_of(sets, visit_beginnings(*data, sets.offsets, sets.labels, bounds, stop))
    visited = visit(index, sets, bounds, stop)
    if not bounds.maximal or visited.outcome != FINISHED:
        return visited
    episodes, work = keep_maximal(index, visited.episodes, bounds, stop)
    return visited._replace(episodes=episodes, work=visited.work + work)


def keep_maximal(
    index: Index, table: EpisodeTable, bounds: Bounds, stop: Integers
) -> tuple[EpisodeTable, int]:
    """The rows that cannot grow and stay frequent, and the work that it took to tell."""
    from epiminer.paper.shapes.maximal import maximal_rows

    limits = index.limits or NO_LIMITS
    flags, work = maximal_rows(index.sequences, index.presence, limits, table, bounds, stop)
    return table.take(np.flatnonzero(flags)), int(work)
