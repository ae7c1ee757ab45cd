"""A log's entries as a table."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from epiminer_readers.cells import Cells, Column, Typed, cells_of_column
from epiminer_readers.coding import Codes, Integers, Numbering
from epiminer_readers.logs.clocks import Clock, clock_of
from epiminer_readers.logs.entries import Block, Entries
from epiminer_readers.logs.layouts import COLUMNS, LEVELLED
from epiminer_readers.logs.requests import path_label
from epiminer_readers.tables.labels import TextColumn
from epiminer_readers.tables.table import Batch, Table
from epiminer_readers.templating import labels_of

_PREVIEW = 20
_LONGEST_SHOWN = 1000


class Columns:
    """Times and labels are worked out only if they are asked for."""

    def __init__(self, entries: Entries, date_order: str | None) -> None:
        self.entries, self._date_order = entries, date_order
        self.has_requests = entries.count_with("status") > len(entries.lines) / 2
        self.header = [name for name in COLUMNS[1:] if entries.count_with(name)]
        times = ["time"] if max(entries.kinds) < LEVELLED else []
        self.names = [*times, "event", "message", *self.header, "line"]
        self.clock: Clock | None = None
        """Once the times have been read."""

    def table(self) -> Table:
        first = next(self.entries.blocks())
        rows = np.arange(min(len(first.starts), _PREVIEW))
        # The preview serves guesses about columns, and those of these two need none.
        preview = [
            [""] * len(rows) if name in ("time", "event") else self.texts(first, name, rows)
            for name in self.names
        ]
        return Table(
            self.names,
            self._batches,
            list(zip(*preview, strict=True)),
            case="client" if self.has_requests else None,
            suggests_cases=True,
        )

    def texts(self, block: Block, name: str, rows: Integers) -> list[str]:
        """The starts of some cells."""
        cells = cells_of_column(self._column(block, name)).take(rows)
        cells = cells._replace(sizes=np.minimum(cells.sizes, _LONGEST_SHOWN))
        return [cell.decode(errors="ignore") for cell in cells.each()]

    def first_labels(self, count: int) -> list[str]:
        labels, codes = self._events
        return [labels[code] for code in codes[:count].tolist()]

    def _batches(self, wanted: Sequence[int]) -> Iterator[Batch]:
        names = [self.names[index] for index in wanted]
        # Each reads the whole file, which cannot be done in the midst of another reading.
        if "time" in names and self.clock is None:
            self.clock = clock_of(self.entries, self._date_order)
        if "event" in names:
            _ = self._events
        for block in self.entries.blocks():
            columns = [self._column(block, name) for name in names]
            yield Batch(self.entries.lines[block.rows] + 1, columns)

    def _column(self, block: Block, name: str) -> Column:
        if name == "time" and self.clock:
            return Typed(self.clock.values[block.rows])
        if name == "event":
            labels, codes = self._events
            used, places = np.unique(codes[block.rows], return_inverse=True)
            return Cells.of([labels[code] for code in used.tolist()]).take(places)
        return self.entries.cells(block, name)

    @cached_property
    def _events(self) -> tuple[list[str], Codes]:
        entries = self.entries
        if self.has_requests:
            paths = TextColumn()
            for block in entries.blocks():
                paths.add(entries.cells(block, "path"))
            labels, codes = list(map(path_label, paths.coded().texts)), paths.coded().codes
        else:
            labels, codes = labels_of(map(entries.headlines, entries.blocks()), entries.source)
        distinct: Numbering[str] = Numbering()
        codes = distinct.codes(labels)[codes]
        return list(distinct), codes
