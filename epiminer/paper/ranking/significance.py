"""Correcting p-values for the search that found them.

Candidates are mined for their high support, so their number is not the number of hypotheses.
The family is every episode that the alphabet allows, in layers that share the error rate (Webb's
layered critical values): size k gets 1 / (k (k + 1)) of it, half for serial episodes and half for
the far more numerous other shapes.
"""

import math
from functools import cache

import numpy as np

from epiminer.core.episodes.table import MOST_VERTICES, EpisodeTable

# The partial orders on 0, 1, 2, ... numbered vertices (OEIS A001035).
_ORDERS = (1, 1, 3, 19, 219, 4231, 130023, 6129859, 431723379, 44511042511, 6611065248783)


def layered_penalties(table: EpisodeTable, label_count: int) -> np.ndarray:
    """For each row, ln of the factor by which its p-value is multiplied."""
    return np.asarray(_penalty_table(label_count)[table.is_serial.astype(np.int64), table.sizes])


@cache
def _penalty_table(label_count: int) -> np.ndarray:
    penalties = np.zeros((2, MOST_VERTICES + 1))
    orders = 1
    for size in range(1, MOST_VERTICES + 1):
        # A new vertex is before, after or beside each old one, which bounds the unlisted counts.
        orders = _ORDERS[size] if size < len(_ORDERS) else orders * 3 ** (size - 1)
        shares = 2 * size * (size + 1)
        penalties[0, size] = math.log(shares * math.comb(label_count + size - 1, size) * orders)
        penalties[1, size] = math.log(shares * label_count**size)
    return penalties


def holm(scores: np.ndarray) -> np.ndarray:
    """ln of Holm's adjusted p-values, where the raw ones are exp(-score)."""
    order = np.argsort(-scores, kind="stable")
    adjusted = np.empty(len(scores))
    stepped = np.log(np.arange(len(scores), 0, -1)) - scores[order]
    adjusted[order] = np.minimum(np.maximum.accumulate(stepped), 0.0)
    return adjusted
