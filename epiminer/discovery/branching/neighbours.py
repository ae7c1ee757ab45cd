"""Which labels come in and around a routine's occurrences far oftener than elsewhere."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer.core.routines.walks import MISSING, Walks
from epiminer.discovery.routines.field import Field

USUAL, RARE = 0.18, 0.03
"""A step is in this share of the occurrences, or in the smaller one with half of its events."""
_MARGIN = 3
"""As far as so many steps reach on either side."""
_MOST_LOOKED_AT, _MOST_NEIGHBOURS = 500_000, 16
_SURPRISE = 5.0


def neighbours_of(field: Field, walks: Walks) -> dict[str, float]:
    """Each with its surplus events an occurrence. The field is what the occurrences leave."""
    stream, count = field.stream, walks.size
    if not count or not (free := int(field.ranks[-1])):
        return {}
    firsts, lasts = field.ranks[walks.firsts], field.ranks[walks.lasts]
    gaps = (lasts - firsts).sum() / max((walks.places != MISSING).sum() - count, 1)
    margin, pieces = math.ceil(_MARGIN * (gaps + 1)), field.pieces_at(walks.firsts)
    starts = np.maximum(firsts - margin, field.ranks[stream.starts[pieces]])
    ends = np.minimum(lasts + margin, field.ranks[stream.starts[pieces + 1]])
    stride = int((ends - starts).sum()) // _MOST_LOOKED_AT + 1
    places = np.flatnonzero(field.is_free)
    events, size = stream.events[places], len(stream.labels)
    weights = None if field.lifts is None else 1 / field.lifts[places]
    totals, found = np.bincount(events, weights, size), np.zeros(size)

    def events_in(lows: NDArray[Any], highs: NDArray[Any]) -> tuple[NDArray[Any], int]:
        lengths = (highs - lows)[::stride]
        zone = np.repeat(highs[::stride] - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        zone = zone[zone > np.maximum.accumulate(np.append(-1, zone))[:-1]]  # each place once
        return np.bincount(events[zone], None if weights is None else weights[zone], size), len(
            zone
        )

    # A label that is as common a little further off belongs to the time, and not to the routine.
    bounds = field.ranks[stream.starts[pieces]], field.ranks[stream.starts[pieces + 1]]
    flanks = [
        events_in(*np.clip([low, low + 3 * margin], *bounds))
        for low in (starts - 6 * margin, ends + 3 * margin)
    ]
    around, width = flanks[0][0] + flanks[1][0], flanks[0][1] + flanks[1][1]
    for lows, highs in (starts, firsts), (firsts, lasts), (lasts, ends), (starts, ends):
        seen, length = events_in(lows, highs)
        # Where the zones are nearly everything, a label's rate outside them is the little left.
        elsewhere = (totals - seen + 0.5) / (free - length + 0.5 * size)
        expected = length * np.maximum(elsewhere, around / (width + count))
        surprise = seen * np.log((seen + 1e-9) / (expected + 1e-9)) - seen + expected
        excess = (seen - expected) * stride
        is_firm = (excess > 0.8 * USUAL * count) | (excess > np.maximum(RARE * count, 0.4 * totals))
        found = np.maximum(found, excess * is_firm * (surprise > math.log(size) + _SURPRISE))
    most = np.argsort(-found, kind="stable")[:_MOST_NEIGHBOURS]
    return {stream.labels[code]: float(found[code]) / count for code in most if found[code] > 0}
