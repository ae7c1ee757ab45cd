"""What users read about the background: labels that come by the clock, and rates that change."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from epiminer.core.episodes.notation import quoted
from epiminer.core.text import duration, moment
from epiminer.discovery.kernels.arrays import Places, Reals
from epiminer.discovery.layers.axes import CELLS_A_DAY, DAY, HOUR, PARTS, WEEK, Axis
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.clocks import Clock
from epiminer.discovery.layers.stream import Stream

_NAMED, _NOTABLE = 5, 1.25
_WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"


def rhythms_of(board: Board) -> tuple[dict[str, Any], ...]:
    """As `Result.rhythms`."""
    return tuple(
        {"label": clock.label, "period": _period(clock), "count": len(clock.ticks)}
        for clock in board.setting.clocks.found
    )


def remarks_on_background(board: Board) -> list[str]:
    stream = board.setting.stream
    clocks = [_schedule(stream, clock) for clock in board.setting.clocks.found]
    remarks = [f"By the clock: {_listed(clocks, '; ')}."] if clocks else []
    if not board.drift:
        return remarks
    ground, price = board.ground(), board.setting.price(1)
    drift = sorted(ground.rates.drift().items(), key=lambda item: -item[1].evidence)
    # What rows leave over of a label would give a wrong picture of it.
    free = np.bincount(ground.residual.events, minlength=len(stream.labels))
    for repeats in board.repeats:
        free[stream.codes[repeats.label]] += len(repeats.places)
    is_background = 2 * free > np.diff(stream.places[1])
    drift = [(code, each) for code, each in drift if is_background[code]]
    for number, axis in enumerate(board.setting.axes):
        own = {code: it.evidence for code, it in drift if it.axis == number and it.evidence > price}
        if own:
            remarks += _Counts(stream, axis, ground.residual.origins, own).sentences()
    return remarks


def _period(clock: Clock) -> float:
    """To the digits that so many ticks can tell, which leaves a round period round."""
    rounded = (round(clock.period / unit) * unit for unit in (HOUR, 60, 1))
    near = (each for each in rounded if abs(each / clock.period - 1) < 0.1 / len(clock.ticks))
    return float(next(near, f"{clock.period:.6g}"))


def _schedule(stream: Stream, clock: Clock) -> str:
    period, is_dated = _period(clock), _is_dated(stream)
    when = f"every {duration(period, plain=not is_dated)}"
    if is_dated and period in (DAY, WEEK) and stream.seconds is not None:
        # From a Monday on, and around the circle, so that ticks on both sides of midnight agree.
        turn = np.exp(2j * np.pi * (stream.seconds[clock.ticks] + 3 * DAY) / period).mean()
        day, minute = divmod(
            round(np.angle(turn) / (2 * np.pi) * period / 60) % round(period / 60), 1440
        )
        days = "daily" if period == DAY else f"{_WEEKDAYS[day]}s"
        when = f"{days} at {minute // 60:02}:{minute % 60:02}" if abs(turn) > 0.99 else when
    return f"{quoted(clock.label)} {when}, {len(clock.ticks):,} of {clock.due:,}"


class _Step(NamedTuple):
    cell: int
    factors: Reals
    """For each label, how many times as common it is from that cell on."""
    gain: float


class _Counts:
    """The free events of the labels that vary along one axis."""

    def __init__(
        self, stream: Stream, axis: Axis, free: Places, evidence: dict[int, float]
    ) -> None:
        self._stream, self._axis, self._evidence = stream, axis, sum(evidence.values())
        self._names = [quoted(stream.labels[code]) for code in evidence]
        # Wider cells keep the table small where the axis is long.
        self._shift = max((axis.cell_count * len(evidence) >> 21).bit_length(), 0) * (
            axis.finest > 0
        )
        cells, size = axis.cells[free] >> self._shift, (axis.cell_count - 1 >> self._shift) + 1
        lines = np.full(len(stream.labels), len(evidence))
        lines[list(evidence)] = np.arange(len(evidence))
        keys, weights = (
            lines[stream.events[free]] * size + cells,
            stream.weights[stream.sequences_at(free)],
        )
        table = np.bincount(keys, weights, (len(evidence) + 1) * size).astype(float)
        table = table.reshape(-1, size)
        self._seen, self._all = table[:-1], table.sum(axis=0)

    def sentences(self) -> list[str]:
        match self._axis.name:
            case "case":
                return self._grouped(
                    "Within a sequence", map(_part, self._lifts(self._seen, self._all))
                )
            case "day" if _is_dated(self._stream):
                return self._grouped("By the hour", map(_hours, self._lifts(self._seen, self._all)))
            case "week" if _is_dated(self._stream):
                seen, every = (
                    t.reshape(*t.shape[:-1], 7, CELLS_A_DAY).sum(-1)
                    for t in (self._seen, self._all)
                )
                return self._grouped("By the weekday", map(_days, self._lifts(seen, every)))
            case "day" | "week":
                period = DAY if self._axis.name == "day" else WEEK
                return [f"Rising and falling with a period of {period:,}: {_listed(self._names)}."]
        step = self._best_step()
        if step.gain > 0.7 * self._evidence and (changes := list(self._changes(step.factors))):
            return [f"From {self._start_of(step.cell)} on, {'; '.join(changes)}."]
        return [f"Common in some stretches and rare in others: {_listed(self._names)}."]

    @staticmethod
    def _lifts(seen: Reals, every: Reals) -> Reals:
        return np.asarray((seen + 1) / (np.outer(seen.sum(axis=1), every / every.sum()) + 1))

    def _grouped(self, heading: str, phrases: Iterator[str]) -> list[str]:
        groups: dict[str, list[str]] = {}
        for name, phrase in zip(self._names, phrases, strict=True):
            groups.setdefault(phrase, []).append(name)
        said = [f"{phrase}: {_listed(names)}" for phrase, names in groups.items() if phrase]
        return [f"{heading}, commoner {_listed(said, '; ')}."] if said else []

    def _best_step(self) -> _Step:
        """The one change of all the rates at once that is likeliest."""
        counts, before = self._seen.sum(axis=1, keepdims=True), self._seen.cumsum(axis=1)[:, :-1]
        share = np.clip(self._all.cumsum()[:-1] / self._all.sum(), 1e-9, 1 - 1e-9)
        early, late = (before + 0.5) / share, (counts - before + 0.5) / (1 - share)
        gains = before * np.log(early / counts) + (counts - before) * np.log(late / counts)
        cell = int(gains.sum(axis=0).argmax())
        return _Step(cell + 1, late[:, cell] / early[:, cell], float(gains[:, cell].sum()))

    def _changes(self, factors: Reals) -> Iterator[str]:
        for ratios, word in (factors, "common"), (1 / factors, "rare"):
            if len(lines := np.flatnonzero(ratios > _NOTABLE)):
                low, usual, high = np.percentile(ratios[lines], [0, 50, 100])
                times = f"about {_few(usual)}" if high < 4 * low else f"{_few(low)} to {_few(high)}"
                names = _listed([self._names[line] for line in lines])
                yield f"{names} {'is' if len(lines) == 1 else 'are'} {times} times as {word}"

    def _start_of(self, cell: int) -> str:
        stream, places = self._stream, np.flatnonzero(self._axis.cells == cell << self._shift)
        if stream.times is not None and (self._axis.name == "calendar" or len(stream.offsets) == 2):
            return (
                f"about {moment(stream.times[places].min())[: 16 if _is_dated(stream) else None]}"
            )
        return f"about event {places[0] + 1:,}"


def _part(lifts: Reals) -> str:
    peak = int(np.convolve(lifts, [1, 1, 1], "same").argmax())
    first, last = lifts[: PARTS // 2].mean(), lifts[PARTS // 2 :].mean()
    if max(first, last) > _NOTABLE * min(first, last):
        return "early" if first > last else "late"
    return "midway" if 1 < peak < PARTS - 2 and lifts[peak] > _NOTABLE else ""


def _hours(lifts: Reals) -> str:
    """The run of hours, around the clock, that stands out most."""
    sums = np.cumsum(np.tile(np.log(lifts) - np.log(lifts).mean(), 2))
    runs = [
        (sums[start + n] - sums[start], start + 1, n) for start in range(24) for n in range(1, 24)
    ]
    _, start, length = max(runs)
    return f"from {start % 24:02}:00 to {(start + length) % 24:02}:00"


def _days(lifts: Reals) -> str:
    if lifts.max() < _NOTABLE * lifts.min():
        return "at some hours of the week"
    days = np.flatnonzero(lifts > np.sqrt(lifts.max() * lifts.min())).tolist()
    return (
        "on weekdays"
        if days == [*range(5)]
        else f"on {' and '.join(_WEEKDAYS[n] + 's' for n in days)}"
    )


def _is_dated(stream: Stream) -> bool:
    return stream.times is not None and stream.times.dtype.kind == "M"


def _few(number: float) -> str:
    return f"{number:,.0f}" if number > 3 else f"{number:.1f}".removesuffix(".0")


def _listed(names: Sequence[str], separator: str = ", ") -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return separator.join(names[:_NAMED]) + more
