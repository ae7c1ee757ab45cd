"""The episodes to try. They are mined without a look at which sequence is in which group."""

import math

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.options.stages import AUTO, Mining
from epiminer.core.text import counted
from epiminer.paper.dataset import Site
from epiminer.paper.driving.driver import Budget, Thresholds, search
from epiminer.paper.driving.thresholds import find_candidates
from epiminer.paper.mining.state import FINISHED
from epiminer.runtime.execution.progress import Progress

_MOST_PAIRS, _PAIRS_WORK = 100_000, 600_000_000


def mine_candidates(
    site: Site, mining: Mining, smallest_share: float, alpha: float
) -> tuple[EpisodeTable, Thresholds, int]:
    """The closed episodes, their thresholds, and the lowest support at which any was sought.

    The support that `auto` can afford may be too high for a rare pattern or a small group. Pairs
    are few, so those are mined further down; a row then grows from a pair to its whole shape.
    """
    found = find_candidates(site, mining, warns_of_cuts=False)
    thresholds, table = found.thresholds, found.table()
    # A rarer episode could hardly be significant, even if all its sequences were in one group.
    support = max(2, math.floor(math.log(alpha / (found.count + 1)) / math.log(smallest_share)))
    size = min(thresholds.max_size or 2, 2)
    budget = Budget(min(_MOST_PAIRS, mining.max_episodes), mining.max_memory, _PAIRS_WORK)
    while mining.min_support == AUTO and support < thresholds.min_support:
        with Progress("Mining rarer pairs") as progress:
            pairs = search(site, Thresholds(support, size), budget, progress)
        if pairs.outcome == FINISHED:
            rarer = pairs.table()
            rarer = rarer.take(np.flatnonzero(rarer.supports < thresholds.min_support))
            if rarer.row_count:
                mining.note(
                    f"Added {counted(rarer.row_count, 'rarer episode')} with {pairs.thresholds}"
                )
            return EpisodeTable.join([table, rarer]), thresholds, support
        support *= 2
    return table, thresholds, thresholds.min_support
