"""After `discover`: sample sequences and the whole log over time, by the owner of each event."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epiminer import Cover, Result, moment, printable
from epiminer_writers.kinds import owner_numbers, row_numbers
from epiminer_writers.report.occurrences import sequence_at, time_at

UNOWNED, REPEAT = 0, -1
"""Any other owner is the number of a row, which also stands for its variants."""

_SAMPLES, _MOST_SAMPLES, _LONGEST_SAMPLE = 10, 20, 48
_BINS, _MOST_LANES = 120, 20
_BLOCK = 1 << 20


class Strips:
    def __init__(self, result: Result, cover: Cover) -> None:
        self.database, self.cover = result.database, cover
        numbers = (int(number.partition(".")[0]) for number in row_numbers(result))
        by_owner = dict(zip(owner_numbers(result, cover), numbers, strict=True))
        self.numbers = np.array(
            [by_owner.get(it, UNOWNED) for it in range(len(cover.episodes) + 1)]
        )

    def _owners(self, start: int, end: int) -> np.ndarray:
        owners = self.numbers[self.cover.owners[start:end]]
        return np.where(self.cover.is_repeat[start:end], REPEAT, owners)

    def samples(self, number_of: Callable[[str], int]) -> list[dict[str, Any]]:
        """Stretches spread evenly through the data, and then one for each row that they miss."""
        database = self.database
        points = database.offsets[:-1] if len(database) >= _SAMPLES else range(len(database.events))
        spread = (points[len(points) * step // _SAMPLES] for step in range(_SAMPLES))
        stretches = set(map(self._stretch, spread))
        for index, number in enumerate(self.numbers[:-1].tolist()):
            if len(stretches) == _MOST_SAMPLES:
                break
            if number and not any(number in self._owners(*stretch) for stretch in stretches):
                stretches.add(self._stretch(int(np.argmax(self.cover.owners == index))))
        return [self._sample(*stretch, number_of) for stretch in sorted(stretches)]

    def _stretch(self, place: int) -> tuple[int, int]:
        sequence = sequence_at(self.database, place)
        first, last = self.database.offsets[sequence : sequence + 2].tolist()
        start = int(place - (place - first) % _LONGEST_SAMPLE)
        return start, min(start + _LONGEST_SAMPLE, last)

    def _sample(self, start: int, end: int, number_of: Callable[[str], int]) -> dict[str, Any]:
        database = self.database
        sequence = sequence_at(database, start)
        return {
            "id": printable(database.ids[sequence]),
            "start": start - int(database.offsets[sequence]),
            "length": int(database.lengths[sequence]),
            "labels": [number_of(database.labels[code]) for code in database.events[start:end]],
            "owners": self._owners(start, end).tolist(),
            "times": [time_at(database, place) for place in range(start, end)],
        }

    def timeline(self) -> dict[str, Any] | None:
        """For each owner, its events in equal steps of time, or of position in a lone stream."""
        database, times = self.database, self.database.times
        count = len(database.events)
        if times is None and len(database) > 1:
            return None
        low, high = (0, count - 1) if times is None else (times.min(), times.max())
        if low == high:
            return None
        counts = np.zeros((_MOST_LANES + 3) * _BINS)
        for start in range(0, count, _BLOCK):
            places = np.arange(start, min(start + _BLOCK, count))
            shares = ((places if times is None else times[places]) - low) / (high - low)
            bins = np.minimum((shares * _BINS).astype(np.int64), _BINS - 1)
            lanes = np.minimum(self._owners(start, start + _BLOCK), _MOST_LANES + 1) - REPEAT
            weights = database.weights
            if weights is not None:
                weights = weights[database.offsets.searchsorted(places, "right") - 1]
            counts += np.bincount(lanes * _BINS + bins, weights, len(counts))
        by_owner = dict(enumerate(counts.reshape(-1, _BINS)[:-1], REPEAT))
        order = [*range(1, _MOST_LANES + 1), REPEAT, UNOWNED]
        return {
            "ends": ["event 1", f"event {count:,}"]
            if times is None
            else [moment(low), moment(high)],
            "lanes": [[it, list(map(int, by_owner[it]))] for it in order if by_owner[it].any()],
        }
