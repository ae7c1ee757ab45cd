"""Each event with the occurrence that owns it."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from epiminer import Cover, Result, UsageError, moment, spreadsheet_text
from epiminer_writers.spreadsheets import Spreadsheet, inert, quoted_cell

_BLOCK = 1 << 16


class Events(Spreadsheet):
    """After discover: CSV with a line for each event, and the occurrence that owns it."""

    name = "events"
    commands = ("discover",)

    def write(self, result: Result, out: TextIO) -> None:
        if result.cover is None:
            raise UsageError(
                "--to events needs a result of discover, as only that gives each event an owner; "
                "--to matrix says which sequences have an episode"
            )
        lines = _Lines(result, result.cover)
        self.begin(out, list(lines.columns(0, 1)))
        for start in range(0, len(result.database.events), _BLOCK):
            columns = lines.columns(start, min(start + _BLOCK, len(result.database.events)))
            out.write("\n".join(map(",".join, zip(*columns.values(), strict=False))) + "\n")
        self.warn_of_escapes(result.database.ids, "id")
        self.warn_of_escapes(result.database.labels, "label")


class _Lines:
    def __init__(self, result: Result, cover: Cover) -> None:
        self.database, self.cover = result.database, cover
        self.labels = _cells(self.database.labels)
        shown = set(result.episodes)
        texts = [quoted_cell(inert(str(each))) if each in shown else "" for each in cover.episodes]
        self.episodes = np.array([*texts, ""], object)
        self.is_shown = self.episodes != ""
        self.has_repeats = cover.is_repeat.any()
        times = self.database.times
        self.unit = _coarsest_unit(times) if times is not None and times.dtype.kind == "M" else None

    def columns(self, start: int, end: int) -> dict[str, Iterable[str]]:
        database, cover, part = self.database, self.cover, slice(start, end)
        places = np.arange(start, end)
        sequences = database.offsets.searchsorted(places, "right") - 1
        ids = _cells([database.ids[number] for number in range(sequences[0], sequences[-1] + 1)])
        owners = cover.owners[part]
        columns = {
            "case": ids[sequences - sequences[0]].tolist(),
            "position": _numerals(places - database.offsets[sequences]).tolist(),
            "time": repeat("") if database.times is None else self._times(database.times[part]),
            "label": self.labels[database.events[part]].tolist(),
            "episode": self.episodes[owners].tolist(),
            "occurrence": np.where(
                self.is_shown[owners], _numerals(cover.occurrences[part]), ""
            ).tolist(),
        }
        if self.has_repeats:
            columns["repeat"] = _numerals(cover.is_repeat[part].astype(int)).tolist()
        if database.weights is not None:
            columns["weight"] = _numerals(database.weights[sequences]).tolist()
        return columns

    def _times(self, times: NDArray[Any]) -> Iterable[str]:
        if self.unit is not None:
            texts = np.datetime_as_string(times.astype(f"M8[{self.unit}]"))
            # Spreadsheets read a date only with a space before the time of day.
            return "\n".join(texts.tolist()).replace("T", " ").split("\n")
        return map(moment, times.tolist())


def _cells(texts: Sequence[str]) -> NDArray[Any]:
    return np.array([quoted_cell(spreadsheet_text(text)) for text in texts], object)


def _numerals(numbers: NDArray[Any]) -> NDArray[Any]:
    distinct, which = np.unique(numbers, return_inverse=True)
    return np.array(list(map(str, distinct.tolist())), object)[which]


def _coarsest_unit(times: NDArray[Any]) -> str:
    """The first that loses nothing."""
    blocks = np.array_split(times, len(times) // _BLOCK + 1)
    for unit in "s", "ms", "us":
        if all((block.astype(f"M8[{unit}]") == block).all() for block in blocks):
            return unit
    return "ns"
