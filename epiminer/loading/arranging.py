"""From events as a file lists them to sequences: ordering, and leaving out."""

from __future__ import annotations

import copy
from collections.abc import Collection
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import Integers, take_rows
from epiminer.core.sequences.database import Prose, per_event
from epiminer.core.sequences.event_log import EventLog

_SLAB = 1 << 17


def changed(log: EventLog, **attributes: Any) -> EventLog:
    result = copy.copy(log)
    vars(result).update(attributes)
    return result


def owners(offsets: Integers) -> NDArray[np.int32]:
    """For each event, the index of its sequence."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def continues(log: EventLog) -> NDArray[np.bool_]:
    """For each event but the first, whether it is in the same sequence as the one before it."""
    inner = np.ones(len(log.events) + 1, bool)
    inner[log.offsets] = False
    return inner[1:-1]


def taken(log: EventLog, places: Integers, **attributes: Any) -> EventLog:
    """The log with the events at `places`, and all that belongs to each."""
    return changed(log, events=log.events[places], **per_event(log, places), **attributes)


def inheriting(log: EventLog, parents: Integers, **attributes: Any) -> EventLog:
    """The log in which sequence i has the weight, group and sentence of `parents[i]`."""
    return changed(
        log,
        weights=None if log.weights is None else log.weights[parents],
        groups=log.groups and [log.groups[parent] for parent in parents.tolist()],
        prose=log.prose and Prose([log.prose.sentences[p] for p in parents], log.prose.spans),
        **attributes,
    )


def keeping(log: EventLog, wanted: NDArray[np.bool_]) -> EventLog:
    """The log with only some events. Sequences may be left empty."""
    kept = np.flatnonzero(wanted)
    return taken(log, kept, offsets=kept.searchsorted(log.offsets))


def without(log: EventLog, labels: Collection[str]) -> EventLog:
    return keeping(log, np.array([label not in labels for label in log.labels], bool)[log.events])


def in_time_order(log: EventLog) -> EventLog:
    """Sort each sequence stably. Cases go by their start, so the order of rows does not matter."""
    if log.times is None:
        return log
    keys = [log.times] if log.tiebreaks is None else [log.tiebreaks, log.times]
    if len(keys) > 1 or ((log.times[1:] < log.times[:-1]) & continues(log)).any():
        log = taken(log, order_within(log.offsets, *keys))
    if log.id_kind != "case" or log.prose or log.times is None:
        return log
    filled = np.flatnonzero(np.diff(log.offsets)).tolist()
    by_id = np.array(sorted(filled, key=log.ids.__getitem__), np.int64)
    order = by_id[np.argsort(log.times[log.offsets[by_id]], kind="stable")]
    if np.array_equal(order, np.arange(len(log.ids))):
        return log
    places, offsets = take_rows(log.offsets, order)
    ids = [log.ids[case] for case in order.tolist()]
    return inheriting(taken(log, places), order, offsets=offsets, ids=ids)


def order_within(offsets: Integers, *keys: NDArray[Any]) -> Integers:
    """Sorts within rows, last key first. Slabs are quicker, and let Ctrl-C in between."""
    row = owners(offsets)
    order = np.empty(len(row), np.int64)
    cuts = np.unique([*offsets[row[::_SLAB]], len(row)])
    for start, end in pairwise(cuts):
        order[start:end] = start + np.lexsort([key[start:end] for key in (*keys, row)])
    return order
