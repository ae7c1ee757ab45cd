"""From the rows of a table to an event log, with an account of every row that is left out."""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer import EventLog, InputError, Source, counted, printable
from epiminer_readers.coding import joined
from epiminer_readers.tables.labels import Coded, TextColumn
from epiminer_readers.tables.names import choose_columns, listed
from epiminer_readers.tables.options import TableOptions
from epiminer_readers.tables.table import Table
from epiminer_readers.times.column import TimeColumn
from epiminer_readers.times.spellings import is_date
from epiminer_readers.times.stamps import CLOCK, LOCAL


class Gathering:
    def __init__(self, reader: TableOptions, table: Table, source: Source) -> None:
        self.reader, self.table, self.source = reader, table, source
        self.chosen = choose_columns(table.names, reader.given, source.error)
        if len(self.chosen["time"]) > 2:
            raise source.error("--time takes one column, or one of dates and one of times of day")
        self.details: dict[str, Any] = {}
        self._read_columns()
        if not len(self.places):
            raise source.error("it has no rows of events; give a file that has some")
        self.kept = np.ones(len(self.places), bool)

    def log(self) -> EventLog:
        cases, events = self._coded("case"), self._coded("event")
        assert events is not None
        if cases:
            again = events.equals(self._title("event"))
            if again.any():
                self._leave_out(again & cases.equals(self._title("case")), "the header's names")
            self._leave_out(cases.codes == 0, f"no case in {self._title('case')!r}")
        self._leave_out(events.codes == 0, f"no label in {self._title('event')!r}")
        events = self._with_lifecycle(events)
        times = self._times()
        self._point_to_unused_columns()
        rows = slice(None) if self.kept.all() else self.kept
        return EventLog(
            events.codes[rows],
            cases.codes[rows] - 1 if cases else None,
            None if times is None else times[rows],
            labels=events.texts,
            ids=cases.texts[1:] if cases else None,
            details={
                **{role: self._title(role) for role in self.reader.given if self.chosen[role]},
                **self.details,
                **self.table.details,
            },
        )

    def _read_columns(self) -> None:
        reader, chosen = self.reader, self.chosen
        self.texts = {i: TextColumn() for role in chosen if role != "time" for i in chosen[role]}
        self.clocks = [
            TimeColumn(reader.time_format, reader.date_order, self._error) for _ in chosen["time"]
        ]
        columns: list[TextColumn | TimeColumn] = [*self.texts.values(), *self.clocks]
        places = []
        for batch in self.table.batches([*self.texts, *chosen["time"]]):
            places.append(batch.places)
            for column, cells in zip(columns, batch.columns, strict=True):
                column.add(cells)
        self.places = joined(places)

    def _coded(self, role: str) -> Coded | None:
        parts = [self.texts[index].coded() for index in self.chosen[role]]
        return reduce(Coded.plus, parts) if parts else None

    def _title(self, role: str) -> str:
        return "+".join(self.table.names[index] or str(index + 1) for index in self.chosen[role])

    def _place(self, row: int) -> str:
        return f"{self.table.place_noun} {self.places[row]}"

    def _error(self, problem: str, row: int | None) -> InputError:
        place = "" if row is None else f", {self._place(row)}"
        return InputError(f"{self.source.name}{place}: {problem}")

    def _leave_out(self, rows: NDArray[np.bool_], having: str, advice: str = "") -> None:
        rows = rows & self.kept
        if not rows.any():
            return
        self.kept &= ~rows
        first = int(rows.argmax())
        if not self.kept.any():
            advice = advice or "; name the right columns with --case and --event"
            raise self._error(f"this row and all that remain have {having}{advice}", first)
        self.reader.warn(
            f"{self.source.name}: left out {counted(int(rows.sum()), 'row')} with {having} "
            f"(first: {self._place(first)}){advice}"
        )

    def _with_lifecycle(self, events: Coded) -> Coded:
        wanted, transitions = self.reader.lifecycle, self._coded("lifecycle")
        found = sorted({t.lower() for t in transitions.among(self.kept)}) if transitions else []
        if wanted is None and len(found) > 1:
            example = "complete" if "complete" in found else printable(found[0])
            self.reader.warn(
                f"{self.source.name} has several lifecycle transitions ({listed(found)}), so one "
                "activity counts as several events; keep one with --lifecycle "
                f"{example}, tell them apart with "
                "--lifecycle label, or accept it with --lifecycle all"
            )
        if wanted is None or wanted == "all":
            return events
        if not transitions or not found:
            raise self._error("it has no lifecycle transitions; leave out --lifecycle", None)
        self.details["lifecycle"] = wanted
        if wanted == "label":
            return events.plus(transitions)
        if wanted.lower() not in found:
            problem = f"no event has the transition {wanted!r}; give --lifecycle one of"
            raise self._error(f"{problem} {listed([*found, 'label', 'all'])}", None)
        self.kept &= transitions.equals(wanted) | (transitions.codes == 0)
        return events

    def _times(self) -> NDArray[Any] | None:
        if not self.clocks:
            return None
        column = self._time_column()
        times = column.times()
        unread = self.kept & ~times.readable
        example = f", such as {column.first_unreadable[:60]!r}" if column.first_unreadable else ""
        having = f"no readable time in {self._title('time')!r}{example}"
        if unread.sum() > self.kept.sum() / 2:
            raise self._error(
                f"most rows have {having}; give its pattern with --time-format, name another "
                "column with --time, or keep the file's order with --time none",
                int(unread.argmax()),
            )
        self._leave_out(unread, having, "; --time none keeps all rows, in the file's order")
        if times.doubt:
            self.reader.warn(f"{self.source.name}: {self._title('time')!r} {times.doubt}")
        if times.reading:
            self.details["times"] = times.reading
        return times.values

    def _time_column(self) -> TimeColumn:
        kinds = [column.kind() for column in self.clocks]
        if sorted(kinds) == [LOCAL, CLOCK]:
            dates = self.clocks[kinds.index(LOCAL)]
            dates.add_clock(self.clocks[kinds.index(CLOCK)])
            return dates
        if len(kinds) == 2 and (self.reader.time or not self.clocks[1].is_complete()):
            raise self._error(
                f"{self._title('time')!r} are not a date and a time of day; choose one with --time",
                None,
            )
        self.chosen["time"] = self.chosen["time"][-1:]
        return self.clocks[-1]

    def _point_to_unused_columns(self) -> None:
        used = {index for indices in self.chosen.values() for index in indices}
        unused = {i: name for i, name in enumerate(self.table.names) if name and i not in used}
        dated = [
            name
            for index, name in unused.items()
            if any(is_date(row[index]) for row in self.table.preview[:5] if index < len(row))
        ]
        if dated and not self.chosen["time"] and not self.reader.time:
            self.reader.warn(
                f"{self.source.name}: no column has a usual name for times, so the file's order "
                f"stands; to sort, give --time one of {listed(dated)}, or else --time none"
            )
        others = [name for name in unused.values() if name not in dated]
        if others and not self.chosen["case"] and not self.reader.case:
            self.reader.warn(
                f"{self.source.name}: no column has a usual name for cases, so it is one stream; "
                f"give --case one of {listed(others)}, or else --case none"
            )
