"""Sequences as Python holds them: lists, mappings and pandas Series."""

from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from epiminer.core.errors import InputError
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.sequences.event_log import EventLog
from epiminer.loading.lookalikes import caution_of_letters, caution_of_rows

_TOGETHER = (list, tuple, set, frozenset, np.ndarray)


def from_reader(found: Any) -> EventLog:
    """What a reader returned. Each item of its lists is one label, whatever its type."""
    if isinstance(found, Mapping):
        return as_log({case: list(map(str, labels)) for case, labels in found.items()})
    is_ready = isinstance(found, EventLog | SequenceDatabase)
    return as_log(found if is_ready else SequenceDatabase.from_lists(found))


def as_log(found: Any) -> EventLog:
    """What a user passed, in one form."""
    if isinstance(found, EventLog):
        return found
    if isinstance(found, SequenceDatabase):
        return EventLog(
            found.events,
            times=found.times,
            labels=found.labels,
            offsets=found.offsets,
            ids=found.ids,
            id_kind=found.id_kind,
            prose=found.prose,
            tiebreaks=found.tiebreaks,
            work=found.work,
            weights=found.weights,
            groups=found.groups,
        )
    if is_series(found):
        return _from_series(found)
    if isinstance(found, Mapping):
        return _from_lists(found.values(), list(map(str, found)))
    return _from_lists(found, None)


def as_database(log: EventLog, **details: Any) -> SequenceDatabase:
    """The log as it stands. `details` are further fields, such as `matching`."""
    return SequenceDatabase.from_codes(
        log.labels,
        log.events,
        log.offsets,
        log.ids,
        id_kind=log.id_kind,
        prose=log.prose,
        times=log.times,
        tiebreaks=log.tiebreaks,
        work=log.work,
        weights=log.weights,
        groups=log.groups,
        **details,
    )


def is_series(data: object) -> bool:
    return hasattr(data, "iloc") and getattr(data, "ndim", None) == 1


def _from_series(series: Any) -> EventLog:
    """Lists under their ids, or labels under their times or cases."""
    index, known = series.index, series[series.notna()]
    is_timed = index.dtype.kind in "Mm" or hasattr(index, "to_timestamp")
    if any(isinstance(value, _TOGETHER) for value in known):
        ids = ["+".join(map(str, it)) if isinstance(it, tuple) else str(it) for it in known.index]
        return _from_lists(known, ids)
    labels = list(map(_label, known.tolist()))
    if is_timed:
        return EventLog(labels, times=_times_of(known.index))
    if index.nlevels == 2 and index.levels[1].dtype.kind in "Mmif":
        cases, times = map(known.index.get_level_values, (0, 1))
        return EventLog(labels, cases, _times_of(times))
    if index.nlevels == 1 and not index.is_unique:
        return EventLog(labels, known.index)
    caution_of_letters()
    return _from_lists(series, None)


def _times_of(index: Any) -> Any:
    if index.hasnans:
        raise InputError("the index of the Series lacks some times; leave those events out")
    index = index.to_timestamp() if hasattr(index, "to_timestamp") else index
    times = (index.tz_convert(None) if getattr(index, "tz", None) else index).to_numpy()
    return np.datetime64(0, "s") + times if times.dtype.kind == "m" else times


def _from_lists(sequences: Iterable[Any], ids: list[str] | None) -> EventLog:
    """A list within a sequence holds simultaneous events. None and NaN are padding."""
    caution_of_rows(sequences := list(sequences))
    codes: dict[str | None, int] = {None: 0}
    events, offsets = array("i"), [0]
    together: list[int] = []  # the places of events that share the moment of the one before
    nested = False
    for number, sequence in enumerate(sequences, 1):
        if not isinstance(sequence, Iterable) and _label(sequence) is None:
            sequence = ()
        elif isinstance(sequence, Mapping | set | frozenset) or not isinstance(sequence, Iterable):
            raise InputError(
                f"sequence {number} is {sequence!r:.60}, not a list; give a list of lists"
            )
        steps = sequence.tolist() if hasattr(sequence, "tolist") else list(sequence)
        if set(map(type, steps)) <= {str, int}:
            events.extend([codes.setdefault(str(step), len(codes)) for step in steps])
        else:
            for step in steps:
                nested |= isinstance(step, _TOGETHER)
                labels = _labels_of(step, number)
                together += range(len(events) + 1, len(events) + len(labels))
                events.extend([codes.setdefault(label, len(codes)) for label in labels])
        offsets.append(len(events))
    log = EventLog(
        np.asarray(events, np.int32) - 1,
        times=_moments(offsets, together) if nested else None,
        labels=[label for label in codes if label is not None],
        offsets=offsets,
        ids=ids,
    )
    if ids is None or len(set(ids)) == len(ids):
        return log
    twice = Counter(ids).most_common(1)[0][0]
    raise InputError(f"two sequences have the id {twice!r}; give each its own, or pass a list")


def _labels_of(step: Any, number: int) -> list[str]:
    members = list(step) if isinstance(step, _TOGETHER) else [step]
    for member in members:
        if isinstance(member, (*_TOGETHER, Mapping)):
            raise InputError(
                f"sequence {number} has {member!r:.60} as an event; give labels, or one list of "
                "dicts with a case in each"
            )
    labels = [label for label in map(_label, members) if label is not None]
    return sorted(labels) if isinstance(step, set | frozenset) else labels


def _label(value: object) -> str | None:
    if isinstance(value, str):
        return str(value)
    is_missing = value is None or type(value).__name__ in ("NAType", "NaTType")
    if is_missing or (isinstance(value, float | np.floating) and value != value):
        return None
    return str(value)


def _moments(offsets: list[int], together: list[int]) -> Any:
    """For each event, how many moments of its sequence came before it."""
    is_new = np.ones(offsets[-1] + 1, np.int64)
    is_new[together] = 0
    count = np.cumsum(is_new)
    return count[:-1] - np.repeat(count[offsets[:-1]], np.diff(offsets))
