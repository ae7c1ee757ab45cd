"""A log's entries as a table."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from epiminer_readers.cells import Cells, Column, Typed
from epiminer_readers.coding import Codes, Integers, Numbering
from epiminer_readers.logs.clocks import Clock, clock_of
from epiminer_readers.logs.entries import Block, Entries
from epiminer_readers.logs.layouts import COLUMNS, LEVELLED
from epiminer_readers.logs.paths import path_label
from epiminer_readers.tables.labels import TextColumn
from epiminer_readers.tables.table import BATCH, Batch, Table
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
        cells = self.entries.cells(block, name).take(rows)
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
        if set(names) <= {"time", "event"}:  # these need no further look at the text
            for start in range(0, len(self.entries.lines), BATCH):
                rows = slice(start, start + BATCH)
                yield Batch(self.entries.lines[rows] + 1, [self._made(it, rows) for it in names])
            return
        for block in self.entries.blocks():
            columns = [
                self._made(it, block.rows)
                if it in ("time", "event")
                else self.entries.cells(block, it)
                for it in names
            ]
            yield Batch(self.entries.lines[block.rows] + 1, columns)

    def _made(self, name: str, rows: slice) -> Column:
        if name == "time" and self.clock:
            return Typed(self.clock.values[rows])
        labels, codes = self._events
        is_used = np.bincount(codes[rows]) > 0
        used = [labels[code] for code in np.flatnonzero(is_used).tolist()]
        return Cells.of(used).take((np.cumsum(is_used) - 1)[codes[rows]])

    @cached_property
    def _events(self) -> tuple[list[str], Codes]:
        entries = self.entries
        if self.has_requests:
            paths = TextColumn()
            for block in entries.blocks():
                paths.add(entries.cells(block, "path"))
            labels, codes = list(map(path_label, paths.coded().texts)), paths.coded().codes
        else:
            rows, examples = entries.examples()
            repeats = len(examples) / len(rows)
            labels, codes = labels_of(entries.headlines(rows), entries.source, repeats)
            codes = codes[examples]
        distinct: Numbering[str] = Numbering()
        codes = distinct.codes(labels)[codes]
        return list(distinct), codes
