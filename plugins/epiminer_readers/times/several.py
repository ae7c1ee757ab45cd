"""A time that stands in several columns: parts to join, and others that order its ties."""

from collections.abc import Sequence

import numpy as np

from epiminer_readers.cells import Cells, Column, cells_of_column
from epiminer_readers.times.column import Refuse, TimeColumn, Times
from epiminer_readers.times.dates import ORDER_NAMES
from epiminer_readers.times.stamps import CLOCK, LOCAL, UNREADABLE, read_singly


class TimeColumns:
    """Columns that the user did not name are one of times, or one of dates and one of times."""

    def __init__(
        self, time_format: str | None, date_order: str | None, refuse: Refuse, *, are_named: bool
    ) -> None:
        self._format, self._order, self._refuse = time_format, date_order, refuse
        self._are_named = are_named
        self._parts: list[tuple[list[int], TimeColumn]] = []
        """The places of the columns that are read as one, with their times."""
        self._glue = b" "

    def add(self, columns: Sequence[Column]) -> None:
        self._parts = self._parts or self._parts_of(columns)
        for places, part in self._parts:
            part.add(_glued([columns[place] for place in places], self._glue))

    def resolved(self, title: str) -> list[tuple[list[int], Times]]:
        """The time itself and then each tie-breaker, with the places of their columns."""
        parts = self._parts
        if len(parts) > 1 and not self._are_named and parts[-1][1].is_complete():
            parts = self._parts = parts[-1:]
        found = [(places, part.times()) for places, part in parts]
        kinds = [times.kind for _, times in found[:2]]
        if sorted(kinds) == [LOCAL, CLOCK]:
            dates, clock = kinds.index(LOCAL), kinds.index(CLOCK)
            joined = _on_their_day(found[dates][1], parts[dates][1], found[clock][1])
            return [(found[0][0] + found[1][0], joined), *found[2:]]
        if len(found) > 1 and not self._are_named:
            raise self._refuse(
                f"{title!r} are not a date and a time of day; choose with --time, or give the "
                "pattern of both with --time-format, as in '%y%m%d %H%M%S'",
                None,
            )
        return found

    def follow(self, other: Times) -> None:
        """Read dates such as 03/04/2024 in the order that another column has settled."""
        orders = {name: order for order, name in ORDER_NAMES.items()}
        for _, part in self._parts:
            part.order = part.order or orders.get(other.reading)

    def idle_options(self) -> dict[str, str]:
        """Why an option made no difference to any column. Ask after `resolved`."""
        idle = {}
        if not any(part.took_order for _, part in self._parts):
            idle["date_order"] = "has no dates such as 03/04/2024"
            if self._format and "%" in self._format:
                idle["date_order"] = "is read by --time-format"
        if not any(part.took_format for _, part in self._parts):
            idle["time_format"] = "holds dates or times already, and no numbers or text to read"
        return idle

    def _parts_of(self, columns: Sequence[Column]) -> list[tuple[list[int], TimeColumn]]:
        count = len(columns)
        places = [[place] for place in range(count)]
        formats = [self._format] * count if not self._are_named else [self._format]
        if count > 1 and self._format and "%" in self._format:
            first = self._joined_by(self._format, columns)
            places = [first, *(places[len(first) :] if self._are_named else [])]
        formats += [None] * count
        return [
            (span, TimeColumn(own, self._order, self._refuse, keeps_zones=count > 1))
            for span, own in zip(places, formats, strict=False)
        ]

    def _joined_by(self, pattern: str, columns: Sequence[Column]) -> list[int]:
        """The columns that the pattern spells: all, unless it fits fewer better."""
        every = list(range(len(columns)))
        fewer = [every[:end] for end in every[:0:-1]] if self._are_named else [every[-1:]]
        cells = [cells_of_column(column) for column in columns]
        start = [it.take(np.arange(min(len(it.sizes), 100))) for it in cells]

        def fitting(choice: tuple[list[int], bytes]) -> int:
            glued = cells_of_column(_glued([start[place] for place in choice[0]], choice[1]))
            return int((read_singly(glued, pattern)["kind"] != UNREADABLE).sum())

        choices = [(span, glue) for span in (every, *fewer) for glue in (b" ", b"")]
        best, self._glue = max(choices, key=fitting)
        return best


def _glued(columns: Sequence[Column], glue: bytes) -> Column:
    if len(columns) == 1:
        return columns[0]
    rows = zip(*(map(bytes.strip, cells_of_column(it).each()) for it in columns), strict=True)
    parts = list(map(glue.join, rows))
    return Cells.of_bytes(b"".join(parts), parts)


def _on_their_day(dates: Times, column: TimeColumn, clock: Times) -> Times:
    """A date's zone says nothing of the hours later that day, so all is by the local clock."""
    days = (dates.values + column.zones()).astype("M8[D]")
    return Times(
        days + (clock.values - np.datetime64(0, "s")),
        dates.readable & clock.readable,
        LOCAL,
        dates.reading,
        "" if column.zones().any() else dates.doubt,
        dates.unreadable or clock.unreadable,
        is_by_local_clock=True,
    )
