"""Dropping the repeats of a label that chatters."""

from typing import Literal

import numpy as np

from epiminer.core.options.durations import Span
from epiminer.core.sequences.event_log import EventLog
from epiminer.loading.arranging import continues, keeping, order_within
from epiminer.loading.spans import longer_than, timed


def without_repeats(log: EventLog, recently: Span | Literal["all"]) -> EventLog:
    """Drop each event whose label came that recently or, for "all", was the one before.

    A dropped event still counts as having come, so a long burst leaves only its first event.
    """
    first_with = {label: code for code, label in reversed(list(enumerate(log.labels)))}
    events = np.array([first_with[label] for label in log.labels], np.int32)[log.events]
    repeat = np.zeros(len(events), bool)
    if recently == "all":
        repeat[1:] = (events[1:] == events[:-1]) & continues(log)
    else:
        times, span = timed(log.times, recently, "--merge-repeats", "give --merge-repeats all")
        order = order_within(log.offsets, events)
        again = (np.diff(events[order]) == 0) & continues(log)
        repeat[order[1:]] = again & ~longer_than(np.diff(times[order]), span)
    return keeping(log, ~repeat)
