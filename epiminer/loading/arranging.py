"""From events as a file lists them to sequences: ordering, leaving out and joining."""

from __future__ import annotations

import copy
from collections.abc import Collection, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer.ragged import Integers, offsets_of, take_rows
from epiminer.sequences.database import Prose
from epiminer.sequences.event_log import EventLog

_SLAB = 1 << 17


def changed(log: EventLog, **attributes: Any) -> EventLog:
    result = copy.copy(log)
    vars(result).update(attributes)
    return result


def owners(offsets: Integers) -> NDArray[np.int32]:
    """For each event, the index of its sequence."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def _taken(log: EventLog, places: Integers, **attributes: Any) -> EventLog:
    return changed(
        log,
        events=log.events[places],
        times=None if log.times is None else log.times[places],
        prose=log.prose and Prose(log.prose.sentences, log.prose.spans[places]),
        **attributes,
    )


def without(log: EventLog, labels: Collection[str]) -> EventLog:
    kept = np.flatnonzero(np.array([label not in labels for label in log.labels], bool)[log.events])
    return _taken(log, kept, offsets=kept.searchsorted(log.offsets))


def in_time_order(log: EventLog) -> EventLog:
    """Sort each sequence stably. Cases go by their start, so the order of rows does not matter."""
    if log.times is None:
        return log
    if ((log.times[1:] < log.times[:-1]) & _continues(log)).any():
        log = _sorted(log, log.times)
    if log.id_kind != "case" or log.prose or log.times is None:
        return log
    filled = np.flatnonzero(np.diff(log.offsets)).tolist()
    by_id = np.array(sorted(filled, key=log.ids.__getitem__), np.int64)
    order = by_id[np.argsort(log.times[log.offsets[by_id]], kind="stable")]
    places, offsets = take_rows(log.offsets, order)
    return _taken(log, places, offsets=offsets, ids=[log.ids[case] for case in order.tolist()])


def count_ties(log: EventLog) -> int:
    """The number of events at the same time as the one before them."""
    if log.times is None:
        return 0
    return int(((log.times[1:] == log.times[:-1]) & _continues(log)).sum())


def with_ties_shuffled(log: EventLog, random: np.random.Generator) -> EventLog:
    if log.times is None:
        return log
    # Starting from the order of the labels leaves no trace of the file's order in the result.
    alphabetical = np.argsort(sorted(range(len(log.labels)), key=log.labels.__getitem__))
    canonical = _sorted(log, alphabetical[log.events], log.times)
    return _sorted(canonical, random.random(len(log.events)), log.times)


def _continues(log: EventLog) -> NDArray[np.bool_]:
    """For each event but the first, whether it is in the same sequence as the one before it."""
    inner = np.ones(len(log.events) + 1, bool)
    inner[log.offsets] = False
    return inner[1:-1]


def _sorted(log: EventLog, *keys: NDArray[Any]) -> EventLog:
    """Sort within sequences, last key first. Slabs are quicker, and let Ctrl-C in between."""
    sequence = owners(log.offsets)
    order = np.empty(len(sequence), np.int64)
    cuts = np.unique([*log.offsets[sequence[::_SLAB]], len(sequence)])
    for start, end in pairwise(cuts):
        order[start:end] = start + np.lexsort([key[start:end] for key in (*keys, sequence)])
    return _taken(log, order)


def end_to_end(logs: Sequence[EventLog], names: Sequence[str]) -> EventLog:
    """All sequences of several logs, without times. Each id gets the name of its file."""
    kinds = {log.id_kind for log in logs}
    proses = [log.prose for log in logs if log.prose]
    prose = None
    if len(proses) == len(logs):
        sentences = list(chain.from_iterable(part.sentences for part in proses))
        prose = sentences, np.concatenate([part.spans for part in proses])
    labels, events = _one_alphabet(logs)
    return EventLog(
        events,
        labels=labels,
        offsets=offsets_of(np.concatenate([np.diff(log.offsets) for log in logs])),
        ids=[f"{name}:{id_}" for log, name in zip(logs, names, strict=True) for id_ in log.ids],
        id_kind=kinds.pop() if len(kinds) == 1 else "sequence",
        prose=prose,
    )


def share_cases(logs: Sequence[EventLog]) -> bool:
    """Whether they can be parts of one log: all have cases, and their times can be compared."""
    clocks = {None if log.times is None else log.times.dtype.kind == "M" for log in logs}
    return len(clocks) == 1 and all(log.id_kind == "case" and not log.prose for log in logs)


def by_case(logs: Sequence[EventLog]) -> EventLog:
    """One log, in which a case that goes on in another file is one sequence."""
    ids, cases = _merged([(log.ids, owners(log.offsets)) for log in logs])
    labels, events = _one_alphabet(logs)
    times = [log.times for log in logs if log.times is not None]
    return EventLog(events, cases, np.concatenate(times) if times else None, labels=labels, ids=ids)


def _one_alphabet(logs: Sequence[EventLog]) -> tuple[list[str], NDArray[np.int32]]:
    return _merged([(log.labels, log.events) for log in logs])


def _merged(
    columns: Sequence[tuple[Sequence[str], NDArray[np.int32]]],
) -> tuple[list[str], NDArray[np.int32]]:
    known: dict[str, int] = {}
    parts = [
        np.array([known.setdefault(name, len(known)) for name in names], np.int32)[codes]
        for names, codes in columns
    ]
    return list(known), np.concatenate(parts)
