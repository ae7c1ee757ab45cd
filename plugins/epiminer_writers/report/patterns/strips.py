"""After `discover`: sample sequences, by the owner of each event."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epiminer import Cover, Result, printable
from epiminer_writers.kinds import owner_numbers, row_numbers
from epiminer_writers.report.parts.occurrences import sequence_at, time_at

UNOWNED, REPEAT = 0, -1
"""Any other owner is the number of a row, which also stands for its variants."""

_SAMPLES, _MOST_SAMPLES, _LONGEST_SAMPLE = 10, 20, 48


def owner_ranks(result: Result, cover: Cover) -> np.ndarray:
    """For each value of `cover.owners`, its row's number."""
    numbers = (int(number.partition(".")[0]) for number in row_numbers(result))
    by_owner = dict(zip(owner_numbers(result, cover), numbers, strict=True))
    return np.array([by_owner.get(it, UNOWNED) for it in range(len(cover.episodes) + 1)])


class Strips:
    def __init__(self, result: Result, cover: Cover) -> None:
        self.database, self.cover = result.database, cover
        self.numbers = owner_ranks(result, cover)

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
