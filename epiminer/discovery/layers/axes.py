"""What a label's rate may vary along: the stream, the calendar, the day, the week or a case."""

from typing import NamedTuple

import numpy as np

from epiminer.discovery.kernels.arrays import Places, Reals
from epiminer.discovery.layers.stream import Stream

HOUR, DAY, WEEK = 3600, 86_400, 604_800
CELLS_A_DAY = 32
"""On the week's axis. A power of two, so that some bins are whole days."""
PARTS = 8
"""Of a case. Finer ones would describe the steps of its routine."""
_EVENTS_A_CELL, _LONG, _MANY = 16, 200, 10


class Axis(NamedTuple):
    name: str
    cells: Places
    """For each place in the stream."""
    cell_count: int
    finest: int = 0
    """A label varies if it does so in bins of at least 2^finest cells. Less would be a burst."""


def axes_of(stream: Stream) -> list[Axis]:
    """Short sequences are taken to stand in no order, unless their times give them one."""
    count, lengths = len(stream.events), np.diff(stream.offsets)
    axes = []
    if len(lengths) >= _MANY:
        from_start = np.arange(count) - np.repeat(stream.offsets[:-1], lengths)
        parts = (2 * from_start + 1) * PARTS // np.repeat(2 * lengths, lengths)
        axes.append(Axis("case", parts.astype(np.int32), PARTS))
    if lengths @ lengths >= _LONG * count:
        axes.append(_along("stream", np.arange(count, dtype=np.int32)))
    if (seconds := stream.seconds) is None:
        return axes
    whole = float(np.ptp(seconds))
    spans = seconds[stream.offsets[1:] - 1] - seconds[stream.offsets[:-1]]
    # Where cases hardly start at different times, the calendar is their position over again.
    if np.median(spans) < whole / 4:
        ranks = np.empty(count, np.int32)
        ranks[np.argsort(seconds, kind="stable")] = np.arange(count)
        axes.append(_along("calendar", ranks))
    hours = hours_of_week(seconds) if whole > 2 * DAY else None
    if hours is not None:
        axes.append(Axis("day", hours % 24, 24))
    if hours is not None and whole > 2 * WEEK:
        axes.append(Axis("week", hours // 24 * CELLS_A_DAY + hours % 24, 7 * CELLS_A_DAY))
    return axes


def hours_of_week(seconds: Reals) -> Places:
    """From Monday on. Plain numbers are taken for seconds, which pays only if they are."""
    return np.asarray((np.floor(seconds / HOUR) + 3 * 24) % (7 * 24), np.int32)


def _along(name: str, ranks: Places) -> Axis:
    return Axis(name, ranks // _EVENTS_A_CELL, (len(ranks) - 1) // _EVENTS_A_CELL + 1, 2)
