"""Each event with the occurrence that owns it."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from epiminer import (
    Check,
    Cover,
    Reason,
    Result,
    SequenceDatabase,
    UsageError,
    moment,
    spreadsheet_text,
)
from epiminer_writers.kinds import owner_numbers, refuse_a_sample
from epiminer_writers.routines.parts import has_branches
from epiminer_writers.spreadsheets import Spreadsheet, inert, quoted_cell

_BLOCK = 1 << 16


class Events(Spreadsheet):
    """After discover or check: CSV with a line for each event, and the occurrence that owns it."""

    name = "events"
    commands = ("discover", "check")

    def write(self, result: Result, out: TextIO) -> None:
        if result.cover is None:
            raise UsageError(
                "--to events needs a result of discover, as only that gives each event an owner; "
                "--to matrix says which sequences have an episode"
            )
        refuse_a_sample(result, self.name)
        self._write(_Lines(result, result.cover), out)

    def write_check(self, result: Check, out: TextIO) -> None:
        if result.database is None:
            raise UsageError(
                "--to events needs all events at once; leave out --each-file and --scheduler, or "
                "use --to csv, which has the position of each reason"
            )
        self._write(_CheckedLines(result, result.database), out)

    def _write(self, lines: "_Lines | _CheckedLines", out: TextIO) -> None:
        database = lines.database
        self.begin(out, list(lines.columns(0, 1)))
        for start in range(0, len(database.events), _BLOCK):
            columns = lines.columns(start, min(start + _BLOCK, len(database.events)))
            out.write("\n".join(map(",".join, zip(*columns.values(), strict=False))) + "\n")
        self.warn_of_escapes(database.ids, "id")
        self.warn_of_escapes(database.labels, "label")


class _Lines:
    def __init__(self, result: Result, cover: Cover) -> None:
        self.database, self.cover = result.database, cover
        self.labels = _cells(self.database.labels)
        self.episodes, self.routines = np.full((2, len(cover.episodes) + 1), "", object)
        for number, row in zip(owner_numbers(result, cover), result, strict=True):
            if number is not None:
                self.episodes[number] = quoted_cell(inert(str(row.episode)))
                self.routines[number] = quoted_cell(inert(str(row.routine or row.episode)))
        self.has_branches = any(map(has_branches, result))
        self.is_shown = self.episodes != ""
        self.has_repeats = cover.is_repeat.any()
        times = self.database.times
        self.unit = _coarsest_unit(times) if times is not None and times.dtype.kind == "M" else None

    def columns(self, start: int, end: int) -> dict[str, Iterable[str]]:
        database, cover, part = self.database, self.cover, slice(start, end)
        owners = cover.owners[part]
        columns = _event_columns(database, self.labels, self.unit, start, end) | {
            "episode": self.episodes[owners].tolist(),
            "occurrence": np.where(
                self.is_shown[owners], _numerals(cover.occurrences[part]), ""
            ).tolist(),
        }
        if self.has_repeats:
            columns["repeat"] = _numerals(cover.is_repeat[part].astype(int)).tolist()
        if database.weights is not None:
            sequences = database.offsets.searchsorted(np.arange(start, end), "right") - 1
            columns["weight"] = _numerals(database.weights[sequences]).tolist()
        if self.has_branches:
            columns["routine"] = self.routines[owners].tolist()
        return columns


class _CheckedLines:
    """A reason that has no event of its own stands on the nearest one of its case."""

    def __init__(self, result: Check, database: SequenceDatabase) -> None:
        self.database, self.marking = database, result.marking
        self.labels = _cells(database.labels)
        self.routines = np.array(
            [*(quoted_cell(inert(str(r))) for r in result.routines), ""], object
        )
        times = database.times
        self.unit = _coarsest_unit(times) if times is not None and times.dtype.kind == "M" else None
        self.is_flagged = np.zeros(len(database.events), int)
        self.reasons: dict[int, list[Reason]] = {}
        for row in result:
            origin, last = int(database.offsets[row.index]), row.start + len(row.events) - 1
            self.is_flagged[origin + row.start : origin + last + 1] = 1
            for reason in row.reasons:
                position = row.start if reason.position is None else min(reason.position, last)
                self.reasons.setdefault(origin + position, []).append(reason)

    def columns(self, start: int, end: int) -> dict[str, Iterable[str]]:
        assert self.marking
        database, part = self.database, slice(start, end)
        numbers = self.marking.occurrences[part]
        reasons = [self.reasons.get(place, ()) for place in range(start, end)]
        texts = (". ".join(reason.text for reason in own) for own in reasons)
        return _event_columns(database, self.labels, self.unit, start, end) | {
            "routine": self.routines[self.marking.owners[part]].tolist(),
            "occurrence": np.where(numbers > 0, _numerals(numbers), "").tolist(),
            "flagged": _numerals(self.is_flagged[part]).tolist(),
            "kind": (" ".join(dict.fromkeys(reason.kind for reason in own)) for own in reasons),
            "text": (text and quoted_cell(spreadsheet_text(text)) for text in texts),
        }


def _event_columns(
    database: SequenceDatabase, labels: NDArray[Any], unit: str | None, start: int, end: int
) -> dict[str, Iterable[str]]:
    places, times = np.arange(start, end), database.times
    sequences = database.offsets.searchsorted(places, "right") - 1
    ids = _cells([database.ids[number] for number in range(sequences[0], sequences[-1] + 1)])
    return {
        "case": ids[sequences - sequences[0]].tolist(),
        "position": _numerals(places - database.offsets[sequences]).tolist(),
        "time": repeat("") if times is None else _times(times[start:end], unit),
        "label": labels[database.events[start:end]].tolist(),
    }


def _times(times: NDArray[Any], unit: str | None) -> Iterable[str]:
    if unit is not None:
        texts = np.datetime_as_string(times.astype(f"M8[{unit}]"))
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
