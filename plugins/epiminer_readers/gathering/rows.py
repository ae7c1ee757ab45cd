"""The columns that a plan needs, with an account of every row that is left out."""

from collections.abc import Sequence
from functools import cached_property, partial, reduce

import numpy as np
from numpy.typing import NDArray

from epiminer import InputError, Source, counted
from epiminer_readers.cells import Cells
from epiminer_readers.coding import Growing
from epiminer_readers.tables.labels import Coded, TextColumn
from epiminer_readers.tables.options import TableOptions
from epiminer_readers.tables.plan import Plan
from epiminer_readers.tables.table import Table
from epiminer_readers.times.column import TimeColumn, Times
from epiminer_readers.times.several import TimeColumns


class Rows:
    def __init__(self, reader: TableOptions, table: Table, plan: Plan, source: Source) -> None:
        self.reader, self.table, self.plan, self.source = reader, table, plan, source
        self._places = Growing(np.uint32)
        # A method here would close a circle, and keep all columns alive until the next collection.
        self.error = partial(_error, source.name, table.place_noun, self._places)
        self.clocks = TimeColumns(
            reader.time_format, reader.date_order, self.error, are_named=bool(reader.time)
        )
        self.ends = TimeColumns(reader.time_format, reader.date_order, self.error, are_named=True)
        self.rival_orders = {i: TimeColumn(None, None, self.error) for i in plan.rival_orders}
        as_text = plan.as_text(reader, source) | set(plan.rival_cases)
        self._texts = {index: TextColumn() for index in sorted(as_text)}
        self.options_in_use: set[str] = set()
        """Those for times that have acted on another column than the time."""
        self._read()
        self.places = self._places.array()
        if not len(self.places):
            raise source.error("it has no rows of events; give a file that has some")
        self.kept = np.ones(len(self.places), bool)

    def _read(self) -> None:
        singles: list[TextColumn | TimeColumn] = [*self._texts.values()]
        singles += self.rival_orders.values()
        wanted = [*self._texts, *self.rival_orders, *self.plan.time, *self.plan.end]
        first_end = len(wanted) - len(self.plan.end)
        for batch in self.table.batches(wanted):
            count = len(self._places) + len(batch.places)
            self.source.check_count(count, "row")
            self.source.check_count(count * len(self.plan.events))
            self._places.add(batch.places)
            for column, cells in zip(singles, batch.columns, strict=False):
                column.add(cells)
            if self.plan.time and len(batch.places):
                self.clocks.add(batch.columns[len(singles) : first_end])
            if self.plan.end and len(batch.places):
                self.ends.add(batch.columns[first_end:])

    @cached_property
    def times(self) -> list[tuple[list[int], Times]]:
        """The time itself and then each tie-breaker, with the places of their columns."""
        return self.clocks.resolved(self.title(self.plan.time))

    def is_time(self, index: int) -> bool:
        """Whether a column is the time or a part of it, and no tie-breaker."""
        return index in self.plan.time and self.plan.time.index(index) in self.times[0][0]

    def times_in(self, index: int, time_format: str | None = None) -> Times:
        """Any column that is read, as numbers or times."""
        if index in self.plan.time:
            place = self.plan.time.index(index)
            return next((it for places, it in self.times if place in places), self.times[0][1])
        column = self.coded([index])
        cells = Cells.of(column.texts).take(column.codes.astype(np.int64))
        pattern = self.reader.time_format if "%" in (self.reader.time_format or "") else None
        for spelling in dict.fromkeys([time_format, time_format or pattern]):
            clock = TimeColumns(spelling, self.reader.date_order, self.error, are_named=True)
            clock.add([cells])
            if self.plan.time:
                clock.follow(self.times[0][1])
            if (times := clock.resolved("")[0][1]).readable.any():
                break
        if time_format is None:
            self.options_in_use |= {"date_order", "time_format"} - clock.idle_options().keys()
        return times

    def coded(self, indices: Sequence[int]) -> Coded:
        """The texts of some columns, joined."""
        return reduce(Coded.plus, [self._texts[index].coded() for index in indices])

    def title(self, indices: Sequence[int]) -> str:
        return "+".join(self.table.names[index] or str(index + 1) for index in indices)

    def place(self, row: int) -> str:
        return f"{self.table.place_noun} {self.places[row]}"

    def warn(self, problem: str) -> None:
        self.reader.warn(f"{self.source.name}: {problem}")

    def leave_out(self, rows: NDArray[np.bool_], having: str, advice: str = "") -> None:
        rows = rows & self.kept
        if not rows.any():
            return
        self.kept &= ~rows
        first = int(rows.argmax())
        if not self.kept.any():
            advice = advice or "; name the right columns with --case and --event"
            raise self.error(f"this row and all that remain have {having}{advice}", first)
        count = counted(int(rows.sum()), "row")
        self.warn(f"left out {count} with {having} (first: {self.place(first)}){advice}")


def _error(
    name: str, noun: str, places: Growing, problem: str, row: int | None = None
) -> InputError:
    place = "" if row is None else f", {noun} {places.array()[row]}"
    return InputError(f"{name}{place}: {problem}")
