"""Splitting CSV text into rows and cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from epiminer import Source, counted
from epiminer_readers.cells import Cells
from epiminer_readers.coding import Integers
from epiminer_readers.separators import NAMES, cells_of
from epiminer_readers.tables.headers import Row
from epiminer_readers.tables.table import Batch, batches_of

_QUOTE, _LINE_END = b'"\n'
_LONGEST_QUOTATION = 8 << 20


def numbered_rows(lines: Iterable[str], separator: str, first: int = 1) -> Iterator[Row]:
    """Each row with the number of its first line."""
    rows = cells_of(lines, separator)
    line = first
    for cells in rows:
        yield line, cells
        line = first + rows.line_num


class Records:
    """The rows from line `first` on. Regular blocks are split as arrays, and the rest by `csv`."""

    def __init__(self, source: Source, separator: str, width: int, first: int) -> None:
        self.source, self.separator, self.width, self.first = source, separator, width, first

    def batches(self, wanted: Sequence[int]) -> Iterator[Batch]:
        line, open_row = 1, b""
        for block in self.source.blocks():
            if line < self.first:
                *above, block = block.split(b"\n", self.first - line)
                line += len(above)
            text = open_row + block
            if not text:
                continue
            batches, used = self._quickly(text, line, wanted) or self._slowly(text, line, wanted)
            yield from batches
            line, open_row = line + text.count(b"\n", 0, used), text[used:]
            if len(open_row) > _LONGEST_QUOTATION:
                break
        if open_row:
            raise self._unclosed(line)

    def _quickly(
        self, text: bytes, line: int, wanted: Sequence[int]
    ) -> tuple[list[Batch], int] | None:
        """The whole rows in `text`, and how many bytes they take. None if `text` is irregular."""
        if self.separator == " " or not self.separator.isascii():
            return None
        letters = np.frombuffer(text, np.uint8)
        is_mark = (letters == ord(self.separator)) | (letters == _LINE_END)
        marks = np.flatnonzero(is_mark)
        line_ends = marks[letters[marks] == _LINE_END]
        doubled = marks[:0]
        if b'"' in text:
            quotes = np.flatnonzero(letters == _QUOTE)
            opening, closing = quotes[0::2], quotes[1::2]
            # The byte before the first one wraps round to the last, which is a line end.
            is_mark[quotes] = True
            if not (is_mark[opening - 1].all() and is_mark[closing + 1].all()):
                return None
            marks = marks[quotes.searchsorted(marks) % 2 == 0]
            doubled = closing[letters[closing + 1] == _QUOTE]
        lasts = np.flatnonzero(letters[marks] == _LINE_END)
        if not len(lasts):
            return None
        firsts = np.append(0, lasts[:-1] + 1)
        begins = np.append(0, marks + 1)
        # Cells past the header's end are in order if they are nothing but their separators.
        final = np.minimum(firsts + self.width - 1, lasts)
        if (marks[lasts] - marks[final] > lasts - final).any():
            return None
        columns = []
        for index in wanted:
            cell = np.minimum(firsts + index, lasts)
            sizes = (marks[cell] - begins[cell]) * (firsts + index <= lasts)
            columns.append(_unquoted(Cells(text, begins[cell], sizes), letters, doubled))
        rows = Cells(text, begins[firsts], marks[lasts] - begins[firsts])
        kept = self._filled(rows, letters)
        places = line + line_ends.searchsorted(rows.starts[kept])
        return [Batch(places, [cells.take(kept) for cells in columns])], int(marks[lasts[-1]]) + 1

    def _filled(self, rows: Cells, letters: NDArray[np.uint8]) -> Integers:
        """The indices of the rows that hold more than separators, spaces and empty quotes."""
        blanks = b' \t"' + self.separator.encode()
        is_blank = np.zeros(256, bool)
        is_blank[list(blanks + b"\n")] = True
        starts = rows.starts
        empty = is_blank[letters[starts]] & is_blank[letters[starts + rows.sizes // 2]]
        empty &= is_blank[letters[starts + np.minimum(rows.sizes, 1)]]
        doubtful = np.flatnonzero(empty)
        empty[doubtful] = [self._is_empty(row, blanks) for row in rows.take(doubtful).each()]
        return np.flatnonzero(~empty)

    def _is_empty(self, row: bytes, blanks: bytes) -> bool:
        if row.strip(blanks):
            return False
        return b'"' not in row or not "".join(*cells_of([row.decode()], self.separator)).strip()

    def _slowly(self, text: bytes, line: int, wanted: Sequence[int]) -> tuple[list[Batch], int]:
        lines = text.splitlines(keepends=True)
        # The added line is a row of its own, unless a quote is still open.
        rows = list(numbered_rows(map(bytes.decode, [*lines, b"\n"]), self.separator, line))
        for (start, cells), (end, _) in pairwise(rows):
            if end - start > 1:
                self._check_quotes(b"".join(lines[start - line : end - line]).decode(), start)
            if len(cells) > self.width and "".join(cells[self.width :]).strip():
                name = NAMES.get(self.separator, self.separator)
                raise self.source.error(
                    f"it has {counted(len(cells), 'cell')}, but the header has {self.width}; "
                    f"put quotes around a cell that holds a {name}",
                    start,
                )
        filled = (row for row in rows[:-1] if "".join(row[1]).strip())
        return list(batches_of(filled, wanted)), sum(map(len, lines[: rows[-1][0] - line]))

    def _check_quotes(self, row: str, line: int) -> None:
        """Refuse a row that runs over several lines only because of a stray quote."""
        mark = re.escape(self.separator)
        cell = rf'(?> *"(?:[^"]|"")*+" *(?=[{mark}\n])|[^{mark}\n]*)'
        if not re.fullmatch(rf"{cell}(?:{mark}{cell})*\n", row):
            raise self._unclosed(line)

    def _unclosed(self, line: int) -> Exception:
        problem = 'a quote opens here and is not closed; close it, and write a " inside as ""'
        return self.source.error(problem, line)


def _unquoted(cells: Cells, letters: NDArray[np.uint8], doubled: Integers) -> Cells:
    quoted = (letters[cells.starts] == _QUOTE) & (cells.sizes > 0)
    cells = Cells(cells.text, cells.starts + quoted, cells.sizes - 2 * quoted)
    if (
        doubled.searchsorted(cells.starts) == doubled.searchsorted(cells.starts + cells.sizes)
    ).all():
        return cells
    parts = [cell.replace(b'""', b'"') for cell in cells.each()]
    return Cells.of_bytes(b"".join(parts), parts)
