"""Labels that come by the clock. Any partner can exploit their even spacing, so few may have one.

A clock with no partner has its ticks set aside. One that has some, as the start of a nightly job
does, may stand in a pattern only with one of them.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from epiminer.discovery.kernels.arrays import Places, Reals
from epiminer.discovery.layers.stream import Stream

_SLACK = 0.15
"""A tick is on time within this share of the period."""
_LEAST_TICKS, _PUNCTUAL, _PRESENT = 8, 0.7, 0.25
_AT_ONCE = 0.02
"""Events this close, as a share of the period, are one happening."""
_TICKS_READ, _EVENTS_READ, _NEIGHBOURS = 500, 200_000, 4


class Clock(NamedTuple):
    label: str
    period: float
    """In seconds, or in the units of plain times."""
    ticks: Places
    """In the stream: the first event of each tick."""
    places: Places
    """Those, and the repeats that come at once."""
    due: int
    """How many ticks there would be, were none missed."""


@dataclass(frozen=True)
class Clocks:
    found: tuple[Clock, ...] = ()
    partners: dict[str, set[str]] = field(default_factory=dict)
    """For each clock that has any, the labels that keep in step with it."""
    jobs: dict[str, str] = field(default_factory=dict)
    """For each of those clocks, a name that it shares with the clocks of the same job."""

    def lone_ticks(self, but: Collection[str] = ()) -> Places:
        """The places of the clocks that have no partner."""
        lone = [c.places for c in self.found if c.label not in self.partners and c.label not in but]
        return np.concatenate([np.empty(0, np.int32), *lone])

    def allow(self, labels: Collection[str]) -> bool:
        """Whether more than the clock may hold a pattern of these labels together."""
        own = self.partners.keys() & labels
        is_one_job = len({self.jobs[label] for label in own}) < 2
        return is_one_job and not any(self.partners[label].isdisjoint(labels) for label in own)


def clocks_of(stream: Stream, price: float) -> Clocks:
    """`price` is the evidence, in nats, that a clock or a partner needs."""
    if stream.seconds is None or len(stream.events) < _LEAST_TICKS:
        return Clocks()
    line = _TimeLine(stream, stream.seconds)
    maybe = (_clock(stream, line, code, price) for code in _evenly_spaced(stream, line))
    found = tuple(clock for clock in maybe if clock)
    partners = {clock.label: set(_followers(stream, line, clock, found, price)) for clock in found}
    jobs = {clock.label: clock.label for clock in found}
    for one, other in _in_step(stream, line, found):
        partners[one].add(other)
        partners[other].add(one)
        jobs = {label: jobs[one] if job == jobs[other] else job for label, job in jobs.items()}
    return Clocks(found, {label: own for label, own in partners.items() if own}, jobs)


class _TimeLine:
    """The sequences one after another, each farther from the next than any is long."""

    def __init__(self, stream: Stream, seconds: Reals) -> None:
        lengths, starts = np.diff(stream.offsets), seconds[stream.offsets[:-1]]
        self.spans = seconds[stream.offsets[1:] - 1] - starts
        self.longest = float(self.spans.max())
        self.times = seconds - np.repeat(starts, lengths)
        self.times += np.repeat(np.arange(len(lengths)) * (3 * self.longest + 1), lengths)
        waits = np.diff(self.times)
        self.grain = float(waits.min(initial=math.inf, where=waits > 0))


def _evenly_spaced(stream: Stream, line: _TimeLine) -> list[int]:
    """The labels whose waits are often like the one before: a quick look at all of them."""
    places, _ = stream.places
    waits, codes = np.diff(line.times[places]), stream.events[places]
    inner = (codes[1:] == codes[:-1]) & (waits <= line.longest)
    waits, codes, size = waits[inner], codes[1:][inner], len(stream.labels)
    means = np.bincount(codes, waits, size) / np.maximum(np.bincount(codes, minlength=size), 1)
    apart = waits > _AT_ONCE * means[codes]
    waits, codes = waits[apart], codes[apart]
    alike = np.abs(np.diff(waits)) < 2 * _SLACK * waits[1:]
    counts = np.bincount(codes, minlength=size)
    is_even = np.bincount(codes[1:], alike, size) > _PUNCTUAL**2 * (counts - 1)
    return list(np.flatnonzero(is_even & (counts >= _LEAST_TICKS - 1)).tolist())


def _clock(stream: Stream, line: _TimeLine, code: int, price: float) -> Clock | None:
    places, offsets = stream.places
    places = places[offsets[code] : offsets[code + 1]]
    waits = np.diff(line.times[places])
    is_first = np.append(True, waits > _AT_ONCE * waits[waits <= line.longest].mean())
    ticks = places[is_first]
    waits = np.diff(line.times[ticks])
    inner, sequences = waits <= line.longest, np.unique(stream.sequences_at(ticks))
    period = float(np.median(waits[inner]))
    beats = np.rint(waits / period)
    on_time = inner & (beats > 0) & (np.abs(waits / period - beats) < _SLACK)
    punctual, count = on_time & (beats == 1), np.count_nonzero(inner)
    share, due = np.count_nonzero(punctual) / count, int(beats[inner].sum()) + len(sequences)
    # Random waits are that near their median about one time in ten.
    evidence = count * (share * math.log(10) - 0.6)
    is_rare = len(ticks) < max(_LEAST_TICKS * len(sequences), _PRESENT * due)
    is_brief = due * period < _PRESENT * line.spans[sequences].sum()
    if share < _PUNCTUAL or evidence < price or is_rare or is_brief or period < 2.5 * line.grain:
        return None
    kept = np.append(on_time, False) | np.append(False, on_time)
    # In a sum of the waits between those, each one's lateness cancels out.
    waits = np.diff(line.times[ticks[kept]])
    waits = waits[waits < min(_LEAST_TICKS * period, line.longest)]
    period = float(waits.sum() / np.rint(waits / period).sum())
    own = places[kept[np.cumsum(is_first) - 1]]
    return Clock(stream.labels[code], period, ticks[kept], own, max(due, int(kept.sum())))


def _followers(
    stream: Stream, line: _TimeLine, clock: Clock, clocks: tuple[Clock, ...], price: float
) -> Iterator[str]:
    """The other labels that are commoner at its ticks than just before and just after them."""
    ticks = line.times[clock.ticks[:: len(stream.events) // _EVENTS_READ + 1]]
    is_partner = np.zeros(len(stream.labels), bool)
    for share in _SLACK / 3.0 ** np.arange(6):
        # Each window must hold equally many of the times that the log can tell apart.
        width = (share * clock.period // line.grain + 0.5) * line.grain
        edges = line.times.searchsorted(ticks + width * np.array([[-3], [-1], [1], [3]]))
        before, seen, after = (_counts(stream, *edges[n : n + 2]) for n in range(3))
        beside = np.maximum(before, after) + 0.5
        mean = (seen + beside) / 2
        evidence = seen * np.log(np.maximum(seen, 1) / mean) + beside * np.log(beside / mean)
        is_partner |= (seen > beside) & (evidence > price / 2)
    is_partner[[stream.codes[other.label] for other in clocks]] = False
    return (stream.labels[code] for code in np.flatnonzero(is_partner).tolist())


def _counts(stream: Stream, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    lengths = ends - starts
    places = np.arange(lengths.sum()) + np.repeat(ends - np.cumsum(lengths), lengths)
    return np.bincount(stream.events[places], minlength=len(stream.labels))


def _in_step(
    stream: Stream, line: _TimeLine, clocks: tuple[Clock, ...]
) -> Iterator[tuple[str, str]]:
    """Clocks of one period are steps of one job if they come close together, or late together."""
    periods = np.array([clock.period for clock in clocks])
    for clock in clocks:
        peers = [clocks[n] for n in np.flatnonzero(np.abs(periods / clock.period - 1) < _AT_ONCE)]
        # A cycle that is nearly all of the log is its routine, and no heartbeat beside it.
        is_all = len(peers) == len(clocks) and sum(len(c.places) for c in peers) > 0.9 * len(
            stream.events
        )
        ticks = clock.ticks[:_TICKS_READ]
        nexts = {
            other.label: other.ticks.take(other.ticks.searchsorted(ticks), mode="clip")
            for other in peers
            if other is not clock
        }
        for label in sorted(nexts, key=lambda x: abs(nexts[x] - ticks).mean())[:_NEIGHBOURS]:
            if is_all or _is_next_step(line, clock.period, ticks, nexts[label]):
                yield clock.label, label


def _is_next_step(line: _TimeLine, period: float, ticks: Places, nexts: Places) -> bool:
    lag = np.median(np.abs(line.times[nexts] - line.times[ticks])) / period
    if lag < _AT_ONCE or (lag < _SLACK and np.median(nexts - ticks) <= _NEIGHBOURS):
        return True
    lateness = np.diff(line.times[np.stack([ticks, nexts])]) / period - 1
    own, other = lateness[:, (np.abs(lateness) < _SLACK).all(axis=0)]
    if len(own) < _LEAST_TICKS or min(own.std(), other.std()) * period < line.grain:
        return False
    return bool(np.corrcoef(own, other)[0, 1] > max(0.3, 4 / math.sqrt(len(own))))
