"""Events of one moment, in a log that is in the order of time."""

import numpy as np
from numpy.typing import NDArray

from epiminer.core.sequences.event_log import EventLog
from epiminer.loading.arranging import continues, order_within, taken


def tied(log: EventLog) -> NDArray[np.bool_]:
    """For each event, whether nothing but the file's order puts it after the one before it."""
    same = np.zeros(len(log.events), bool)
    if log.times is not None:
        same[1:] = (log.times[1:] == log.times[:-1]) & continues(log)
        if log.tiebreaks is not None:
            same[1:] &= log.tiebreaks[1:] == log.tiebreaks[:-1]
    return same


def count_ties(log: EventLog) -> int:
    return int(tied(log).sum())


def with_ties_settled(log: EventLog, random: np.random.Generator | None) -> EventLog:
    """Put tied events in the order of their labels, and then shuffle them if `random` is given.

    Starting from the order of the labels leaves no trace of the file's order in the result.
    """
    if log.times is None:
        return log
    same = tied(log)
    places = np.flatnonzero(same | np.append(same[1:], False))
    draws = None if random is None else random.random(len(same))[places]
    if not len(places):
        return log
    moments = np.append(np.flatnonzero(~same[places]), len(places))
    alphabetical = np.argsort(sorted(range(len(log.labels)), key=log.labels.__getitem__))
    settled = places[order_within(moments, alphabetical[log.events[places]])]
    order = np.arange(len(same))
    order[places] = settled if draws is None else settled[order_within(moments, draws)]
    return taken(log, order)
