"""After `discover`: each pattern through time, beside the whole that it is a part of."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer import Cover, Result, Row, counted, percent, printable
from epiminer_writers.kinds import counts_starts, is_variant, owner_numbers, row_numbers
from epiminer_writers.report.parts.periods import Periods
from epiminer_writers.report.parts.words import Words
from epiminer_writers.report.patterns.strips import REPEAT, UNOWNED, owner_ranks
from epiminer_writers.routines.names import labels_of
from epiminer_writers.routines.parts import has_branches

_MOST_LANES, _MOST_STEPS, _MOST_LABELS = 20, 4, 100
_MOST_BARS, _MOST_BARS_OF_SHARES, _CASES_A_BAR, _FEWEST_CASES = 120, 60, 40, 10
_UNEVEN = 3
"""A step gets a lane if its share varies this many times as much as chance would have it."""
_BLOCK = 1 << 20

Lane = dict[str, Any]
Numbers = NDArray[Any]


def timeline(result: Result, cover: Cover, words: Words) -> dict[str, Any] | None:
    """Cases count by their start. In long sequences, events count, by time or else by position."""
    database, times = result.database, result.database.times
    if times is None and len(database) > 1:
        return None
    numbered = zip(row_numbers(result), result, owner_numbers(result, cover), strict=True)
    rows = [(row, owner) for number, row, owner in numbered if not is_variant(number)]
    rows = rows[:_MOST_LANES]
    if len(database) == 1 or any(counts_starts(row) for row, _ in rows):
        low, high = (1, len(database.events)) if times is None else (times.min(), times.max())
        if low == high:
            return None
        periods = Periods(low, high, _MOST_BARS, "event " * (times is None))
        lanes = [*_event_lanes(result, cover, [row for row, _ in rows], periods)]
        hint = (
            "A coloured bar counts the events of a pattern and its variants, and the grey one "
            "behind it all events with their labels."
        )
    else:
        assert times is not None
        starts = times[np.minimum(database.offsets[:-1], len(times) - 1)]
        if starts.min() == starts.max():
            return None
        most = int(np.clip(len(starts) // _CASES_A_BAR, 8, _MOST_BARS_OF_SHARES))
        periods = Periods(starts.min(), starts.max(), most)
        cases = _Cases(result, cover, words, periods, periods.of(starts))
        lanes, hint = [*cases.lanes(rows)], cases.hint()
    sampled = " All this is of the sample." * result.sampled
    hint += f" Each line has its own scale.{sampled}"
    return {"hint": hint, "ticks": periods.ticks(), "lanes": lanes}


def _event_lanes(result: Result, cover: Cover, rows: list[Row], periods: Periods) -> Iterator[Lane]:
    database, ranks, size = result.database, owner_ranks(result, cover), len(periods)
    owned, labelled = np.zeros((_MOST_LANES + 3) * size), np.zeros((len(rows), size))
    has_label = [np.isin(database.labels, labels_of(row)) for row in rows]
    for start in range(0, len(database.events), _BLOCK):
        part = slice(start, min(start + _BLOCK, len(database.events)))
        places = np.arange(part.start, part.stop)
        bars = periods.of(places + 1 if database.times is None else database.times[part])
        weights = database.counts[database.offsets.searchsorted(places, "right") - 1]
        owners = np.where(cover.is_repeat[part], REPEAT, ranks[cover.owners[part]])
        lanes = np.minimum(owners, _MOST_LANES + 1) - REPEAT
        owned += np.bincount(lanes * size + bars, weights, len(owned))
        for line, is_own in zip(labelled, has_label, strict=True):
            line += np.bincount(bars, weights * is_own[database.events[part]], size)
    by_owner = dict(enumerate(owned.reshape(-1, size), REPEAT))
    for owner in *range(1, len(rows) + 1), REPEAT, UNOWNED:
        if not (own := by_owner[owner]).any():
            continue
        whole = labelled[owner - 1] if owner > 0 else own
        text = counted(int(own.sum()), "event")
        if whole.sum() > own.sum():
            text = f"{own.sum():,.0f} of the {whole.sum():,.0f} events with its labels"
        text += f"; most in {periods.name(int(own.argmax()))}, with {own.max():,.0f}"
        yield {"owner": owner, "text": text, "own": _listed(own), "whole": _listed(whole)}


class _Cases:
    """Lanes of the share of the cases that began in each period."""

    def __init__(
        self, result: Result, cover: Cover, words: Words, periods: Periods, bars: Numbers
    ) -> None:
        self.database, self.cover, self.words = result.database, cover, words
        self.periods, self.bars = periods, bars
        self.begun = self._counts(np.arange(len(bars)))
        self.is_shown = self.begun >= (_FEWEST_CASES if self.begun.max() >= _FEWEST_CASES else 1)

    def hint(self) -> str:
        nouns = f"{self.words.noun}s"
        said = f"Under the first line, a bar is the share of the {nouns} begun then that have it."
        if self.begun[~self.is_shown].any():
            said += f" Where under {_FEWEST_CASES} began, none is drawn."
        return said

    def lanes(self, rows: list[tuple[Row, int | None]]) -> Iterator[Lane]:
        begun, peak = self.begun, self.periods.name(int(self.begun.argmax()))
        text = f"{begun.sum():,.0f} in all; most in {peak}, with {begun.max():,.0f}"
        yield {"name": f"{self.words.noun}s begun", "text": text, "own": _listed(begun)}
        for rank, (row, owner) in enumerate(rows, 1):
            having = own = self._sequences(np.flatnonzero(self.cover.owners == owner))
            if not has_branches(row):
                having = np.union1d(own, self.database.matches(row.episode).sequences)
            yield {"owner": rank} | self._lane(self._counts(having), self._counts(own))
        labels = [*self.database.labels]
        if len(labels) > _MOST_LABELS:
            labels = [label for row, _ in rows for label in labels_of(row)]
        counts = {x: self._counts(self._sequences(self.database.places_of(x)[:-1])) for x in labels}
        unevenness = {label: self._unevenness(own) for label, own in counts.items()}
        for label in sorted(counts, key=lambda label: -unevenness[label])[:_MOST_STEPS]:
            if unevenness[label] >= _UNEVEN:
                name = f"The step {printable(self.words.mention(label))}, whose share varies"
                yield {"name": name} | self._lane(counts[label], counts[label])

    def _sequences(self, places: Numbers) -> Numbers:
        return np.unique(self.database.offsets.searchsorted(places, "right") - 1)

    def _counts(self, sequences: Numbers) -> Numbers:
        return np.bincount(self.bars[sequences], self.database.counts[sequences], len(self.periods))

    def _lane(self, having: Numbers, own: Numbers) -> Lane:
        whole, part = (self.is_shown * it / np.maximum(self.begun, 1) for it in (having, own))
        text = f"in {having.sum():,.0f} of the {counted(int(self.begun.sum()), self.words.noun)}"
        if own.sum() < having.sum():
            text += f" (in colour, the {own.sum():,.0f} that this row counts)"
        if whole[self.is_shown].min() < whole.max():
            is_common = 2 * having.sum() > self.begun.sum()
            at = int(np.where(self.is_shown, whole, 1).argmin() if is_common else whole.argmax())
            text += f"; {'lowest' if is_common else 'highest'} in {self.periods.name(at)}"
            text += f", at {percent(whole[at])}"
        return {"text": text, "own": _listed(part), "whole": _listed(whole)}

    def _unevenness(self, having: Numbers) -> float:
        """Pearson's statistic for each degree of freedom. 0 if a period expects too few."""
        having, begun = having[self.is_shown], self.begun[self.is_shown]
        share = having.sum() / begun.sum()
        if len(begun) < 2 or min(share, 1 - share) * begun.mean() < 1:
            return 0
        squares = (having - share * begun) ** 2 / (begun * share * (1 - share))
        return float(squares.sum() / (len(begun) - 1))


def _listed(values: Numbers) -> list[float]:
    return [int(value) if value.is_integer() else round(value, 4) for value in values.tolist()]
