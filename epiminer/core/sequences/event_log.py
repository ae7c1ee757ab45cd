"""What a reader returns when it knows more than the order of events."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer.core.ragged import offsets_of
from epiminer.core.sequences.database import Prose, per_event

MOST_WEIGHT = 10**15
"""Sums up to this are exact as floats."""


class EventLog:
    """Events with their cases and times, one entry an event, in the order of the file.

    Sorting by time, ties, `ignore` and splitting are applied afterwards, for all formats alike.
    Times are datetimes or plain numbers. Without `cases`, all events form one stream.

    >>> import epiminer
    >>> log = EventLog(["pay", "order", "order"], cases=["A", "A", "B"], times=[5, 1, 2])
    >>> database = epiminer.read(log)
    >>> database.ids, list(database)
    (['A', 'B'], [('order', 'pay'), ('order',)])

    A fast reader can hand in arrays. With `labels`, `events` holds indices into it, and with
    `ids`, so does `cases`. Where each case's events stand together, `offsets` can take the place
    of `cases`, as in a `SequenceDatabase`. `ids` may be an array of numbers, and `id_kind` is the
    noun for one. `prose` is a pair: one sentence for each id, and each event's start and end in it.
    `details`, such as the columns used, are shown to the user and must suit JSON.

    `weights` says for each id how many sequences it counts as, and `groups` gives its value in
    `source.group_column`, or None. `tiebreaks` are numbers that order the events of one time.
    `work` has a pair of times for each event: when its work began, and when it ended.
    """

    def __init__(
        self,
        events: Iterable[object],
        cases: Iterable[object] | None = None,
        times: Iterable[object] | None = None,
        *,
        labels: Sequence[str] | None = None,
        ids: Sequence[str] | NDArray[np.int64] | None = None,
        offsets: Iterable[int] | None = None,
        id_kind: str = "case",
        prose: tuple[Sequence[str], NDArray[np.int32]] | None = None,
        details: Mapping[str, Any] | None = None,
        tiebreaks: Iterable[float] | None = None,
        weights: Iterable[int] | None = None,
        groups: Iterable[str | None] | None = None,
        work: Iterable[Sequence[object]] | NDArray[Any] | None = None,
    ) -> None:
        self.labels, self.events = _coded(events, labels)
        self.times = None if times is None else _as_times(times)
        self.prose = None if prose is None else Prose(*prose)
        self.details = dict(details or {})
        self.id_kind = id_kind
        self.tiebreaks = None if tiebreaks is None else np.asarray(tiebreaks)
        self.weights = None if weights is None else _as_weights(weights)
        self.groups = None if groups is None else list(groups)
        if any(
            it is not None and len(it) != len(self.events) for it in (self.times, self.tiebreaks)
        ):
            raise ValueError("an EventLog needs as many times as events")
        self.work = None if work is None else _as_work(work, self.times)
        if isinstance(ids, np.ndarray):
            ids = _Numerals(ids)
        if cases is not None:
            self.ids, codes = _coded(cases, ids)
            self._group(codes)
        else:
            whole = [0, len(self.events)]
            self.offsets = np.asarray(whole if offsets is None else offsets, np.int64)
            self._name(ids)
        if any(it is not None and len(it) != len(self.ids) for it in (self.weights, self.groups)):
            raise ValueError("an EventLog needs as many weights and groups as ids")

    def _name(self, ids: Sequence[str] | None) -> None:
        self.ids = list(map(str, range(1, len(self.offsets)))) if ids is None else ids
        if ids is None:
            self.id_kind = "sequence"
        if len(self.ids) != len(self.offsets) - 1 or self.offsets[-1] != len(self.events):
            raise ValueError("an EventLog's offsets must fit its ids and its events")

    def _group(self, cases: NDArray[np.int32]) -> None:
        """Bring each case's events together, in their order."""
        if len(cases) != len(self.events):
            raise ValueError("an EventLog needs as many cases as events")
        self.offsets = offsets_of(np.bincount(cases, minlength=len(self.ids)))
        if (cases[1:] >= cases[:-1]).all():
            return
        # With its place in the low bits each key is unique, so the quick unstable sort will do.
        order = cases.astype(np.int64) << 32 | np.arange(len(cases))
        order.sort()
        order &= 0xFFFFFFFF
        self.events = self.events[order]
        vars(self).update(per_event(self, order))


class _Numerals(Sequence[str]):
    """Ids that are numbers, such as those of a million lines, spelt only when asked for."""

    def __init__(self, numbers: NDArray[np.int64]) -> None:
        self._numbers = numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        found = self._numbers[index]
        return list(_Numerals(found)) if isinstance(index, slice) else str(found)

    def __iter__(self) -> Iterator[str]:
        return map(str, self._numbers.tolist())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | _Numerals) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self))


def _coded(
    values: Iterable[object], names: Sequence[str] | None
) -> tuple[Sequence[str], NDArray[np.int32]]:
    if names is None:
        known: dict[str, int] = {}
        codes = np.fromiter((known.setdefault(str(v), len(known)) for v in values), np.int32)
        return list(known), codes
    codes = np.asarray(values, np.int32)
    if len(codes) and not 0 <= codes.min() <= codes.max() < len(names):
        raise ValueError("an EventLog's indices must lie within its labels and ids")
    return names, codes


def _as_times(times: Iterable[object]) -> NDArray[Any]:
    array = np.asarray(times if hasattr(times, "__array__") else list(times))
    if array.dtype == object:
        array = np.array([_in_utc(time) for time in array], "datetime64[us]")
    if array.dtype.kind not in "Mifu" or np.isnan(array).any():
        raise ValueError("an EventLog's times must all be datetimes, or all be numbers")
    return array


def _as_work(work: Iterable[Any], times: NDArray[Any] | None) -> NDArray[Any]:
    pairs = np.asarray(work if hasattr(work, "__array__") else list(work))
    if times is None or pairs.shape != (len(times), 2):
        raise ValueError("an EventLog's work needs times, and a start and an end for each")
    pairs = _as_times(pairs.ravel()).reshape(-1, 2)
    if (pairs.dtype.kind == "M") != (times.dtype.kind == "M") or (pairs[:, 1] < pairs[:, 0]).any():
        raise ValueError("an EventLog's work needs its kind of times, and no end before its start")
    return pairs


def _as_weights(weights: Iterable[int]) -> NDArray[np.int64]:
    array = np.asarray(weights if hasattr(weights, "__array__") else list(weights))
    if array.dtype.kind not in "iuf" or not ((array >= 0) & (array == np.floor(array))).all():
        raise ValueError("an EventLog's weights must be whole numbers, 0 or more")
    if array.sum(dtype=float) > MOST_WEIGHT:
        raise ValueError(f"an EventLog's weights must add up to at most {MOST_WEIGHT:.0e}")
    return array.astype(np.int64)


def _in_utc(time: object) -> object:
    if isinstance(time, datetime) and time.tzinfo:
        return time.astimezone(UTC).replace(tzinfo=None)
    return time
