"""One log from those of several files."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer.core.errors import InputError
from epiminer.core.ragged import offsets_of
from epiminer.core.sequences.event_log import EventLog
from epiminer.loading.arranging import owners


def share_clock(logs: Sequence[EventLog]) -> bool:
    """Whether all have dates, all have plain numbers, or none has times."""
    return len({None if log.times is None else log.times.dtype.kind == "M" for log in logs}) == 1


def share_cases(logs: Sequence[EventLog]) -> bool:
    """Whether they can be parts of one log: all have cases, and their times can be compared."""
    return share_clock(logs) and all(log.id_kind == "case" and not log.prose for log in logs)


def end_to_end(logs: Sequence[EventLog], names: Sequence[str]) -> EventLog:
    """All sequences of several logs, with their times if alike. Each id gets its file's name."""
    kinds = {log.id_kind for log in logs}
    proses = [log.prose for log in logs if log.prose]
    prose = None
    if len(proses) == len(logs):
        sentences = list(chain.from_iterable(part.sentences for part in proses))
        prose = sentences, np.concatenate([part.spans for part in proses])
    labels, events = _one_alphabet(logs)
    return EventLog(
        events,
        times=_times(logs),
        labels=labels,
        offsets=offsets_of(np.concatenate([np.diff(log.offsets) for log in logs])),
        ids=[f"{name}:{id_}" for log, name in zip(logs, names, strict=True) for id_ in log.ids],
        id_kind=kinds.pop() if len(kinds) == 1 else "sequence",
        prose=prose,
        tiebreaks=_tiebreaks(logs),
        work=_work(logs),
        weights=_weights(logs),
        groups=_groups(logs),
    )


def by_case(logs: Sequence[EventLog]) -> EventLog:
    """One log, in which a case that goes on in another file is one sequence."""
    ids, parts = _merged([(log.ids, np.arange(len(log.ids))) for log in logs])
    cases = parts[owners(offsets_of(np.concatenate([np.diff(log.offsets) for log in logs])))]
    labels, events = _one_alphabet(logs)
    weights, groups = _weights(logs), _groups(logs)
    if groups and (pick := logs[0].details.get("by")) in ("first", "last"):
        groups = _picked(groups, parts, logs, pick)
    return EventLog(
        events,
        cases,
        _times(logs),
        labels=labels,
        ids=ids,
        tiebreaks=_tiebreaks(logs),
        work=_work(logs),
        weights=None if weights is None else _agreed(weights.tolist(), parts, ids, "--weight"),
        groups=groups and _agreed(groups, parts, ids, "--by"),
    )


def _times(logs: Sequence[EventLog]) -> NDArray[Any] | None:
    times = [log.times for log in logs if log.times is not None]
    return np.concatenate(times) if times and share_clock(logs) else None


def _tiebreaks(logs: Sequence[EventLog]) -> NDArray[Any] | None:
    if all(log.tiebreaks is None for log in logs) or not share_clock(logs):
        return None
    return np.concatenate(
        [np.zeros_like(log.events) if log.tiebreaks is None else log.tiebreaks for log in logs]
    )


def _work(logs: Sequence[EventLog]) -> NDArray[Any] | None:
    if all(log.work is None for log in logs) or not share_clock(logs):
        return None
    return np.concatenate(
        [np.repeat(np.c_[log.times], 2, axis=1) if log.work is None else log.work for log in logs]
    )


def _weights(logs: Sequence[EventLog]) -> NDArray[np.int64] | None:
    if all(log.weights is None for log in logs):
        return None
    return np.concatenate(
        [np.ones(len(log.ids), np.int64) if log.weights is None else log.weights for log in logs]
    )


def _groups(logs: Sequence[EventLog]) -> list[str | None] | None:
    if all(log.groups is None for log in logs):
        return None
    return [group for log in logs for group in log.groups or [None] * len(log.ids)]


def _picked(
    values: list[str | None], cases: NDArray[np.int32], logs: Sequence[EventLog], pick: str
) -> list[str | None]:
    """For each part of a case, the value of its `first` or `last` part that has one."""
    order: NDArray[np.integer[Any]] = np.arange(len(values))
    if (times := _times(logs)) is not None:
        offsets = offsets_of(np.concatenate([np.diff(log.offsets) for log in logs]))
        order = owners(offsets)[np.argsort(times, kind="stable")]
    last_wins = (order if pick == "last" else order[::-1]).tolist()
    picked = {cases[part]: values[part] for part in last_wins if values[part] is not None}
    return list(map(picked.get, cases))


def _agreed(values: list[Any], cases: NDArray[np.int32], ids: list[str], flag: str) -> list[Any]:
    """Each case's one value, from those of its parts."""
    agreed: list[Any] = [None] * len(ids)
    for case, value in zip(cases.tolist(), values, strict=True):
        if agreed[case] is None:
            agreed[case] = value
        elif value is not None and value != agreed[case]:
            raise InputError(
                f"the column of {flag} changes within case {ids[case]!r}, from {agreed[case]!r} in "
                f"one file to {value!r} in another; give each case one value, or its own id"
            )
    return agreed


def _one_alphabet(logs: Sequence[EventLog]) -> tuple[list[str], NDArray[np.int32]]:
    return _merged([(log.labels, log.events) for log in logs])


def _merged(
    columns: Sequence[tuple[Sequence[str], NDArray[Any]]],
) -> tuple[list[str], NDArray[np.int32]]:
    known: dict[str, int] = {}
    parts = [
        np.array([known.setdefault(name, len(known)) for name in names], np.int32)[codes]
        for names, codes in columns
    ]
    return list(known), np.concatenate(parts)
