"""A log's entries: each line that has a header, with the lines after it that have none."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer import Source
from epiminer_readers.cells import Cells
from epiminer_readers.coding import Codes, Integers
from epiminer_readers.logs.layouts import BLANK, COLUMNS, LEVELLED, PLAIN, Layouts, blocks_of
from epiminer_readers.logs.stamps import CLOCK, DATED, EPOCH, EPOCH_AND_DAY, UPTIME, YEARLESS

_BLOCK = 1 << 21
_HAS_DATE = (DATED, YEARLESS, EPOCH_AND_DAY)


def starting_kinds(counts: NDArray[np.int64]) -> tuple[int, ...]:
    """The kinds of line that start an entry, from the number of lines of each kind.

    Traces can outnumber the entries by far, so a few lines with a time will do. But a stray time
    must not make one entry of all the rest.
    """
    timed = [_HAS_DATE, (EPOCH,), (CLOCK,), (UPTIME,)]
    best = max(timed, key=lambda kinds: counts[list(kinds)].sum())
    count = counts[list(best)].sum()
    if count > counts[LEVELLED] / 4 and count > counts[PLAIN] / 20:
        return best
    if counts[LEVELLED] > counts[PLAIN] / 4:
        return (LEVELLED, *_HAS_DATE)
    return tuple(range(PLAIN + 1 + (counts[: PLAIN + 1].sum() == 0)))


class Block(NamedTuple):
    """Some whole entries."""

    text: bytes
    rows: slice
    """Which of all entries they are."""
    starts: Integers
    first_ends: Integers
    """Where each one's first line ends."""
    ends: Integers
    layouts: Codes


class Entries:
    def __init__(self, source: Source, layouts: Layouts) -> None:
        self.source, self.layouts = source, layouts
        kinds = layouts.kinds.astype(np.int8)[layouts.of_lines]
        self.kinds = starting_kinds(np.bincount(kinds, minlength=BLANK + 1))
        self.lines = np.flatnonzero(np.isin(kinds, self.kinds))
        """The index of each entry's first line."""
        filled = np.flatnonzero(kinds != BLANK)
        self.strays = int(filled.searchsorted(self.lines[0])) if len(self.lines) else 0
        """How many lines come before the first entry."""
        self.joined = len(filled) - len(self.lines) - self.strays
        self.codes: Codes = layouts.of_lines[self.lines]
        """The layout of each entry."""
        self._uses = np.bincount(self.codes, minlength=len(layouts.kinds))
        offsets = np.append(0, np.cumsum(layouts.sizes[layouts.of_lines], dtype=np.int64))
        self._offsets = np.append(offsets[self.lines], offsets[-1])

    def count_with(self, column: str) -> int:
        start, end = self.layouts.spans[:, COLUMNS.index(column)].T
        return int(self._uses[end > start].sum())

    def blocks(self) -> Iterator[Block]:
        """A live log may have grown since its lines were counted. The new ones are not read."""
        offsets, waiting = self._offsets, list[bytes]()
        start = end = row = 0
        for piece in blocks_of(self.source):
            waiting.append(piece)
            end += len(piece)
            last = int(offsets.searchsorted(end, "right")) - 1
            if last <= row or end < min(start + _BLOCK, offsets[-1]):
                continue
            text, bounds = b"".join(waiting), offsets[row : last + 1] - start
            codes, starts = self.codes[row:last], bounds[:-1]
            first_ends = starts + self.layouts.sizes[codes] - 1
            yield Block(text, slice(row, last), starts, first_ends, bounds[1:] - 1, codes)
            if last == len(self.lines):
                return
            waiting, row, start = [text[bounds[-1] :]], last, int(offsets[last])
        raise self.source.error("it became shorter while it was read; read a copy of it")

    def examples(self) -> tuple[Integers, Codes]:
        """The entries whose messages stand for all, and which of them stands for each."""
        rows = np.arange(len(self.codes))
        firsts = np.empty(len(self.layouts.kinds), np.int64)
        firsts[self.codes[::-1]] = rows[::-1]
        is_bare = self.layouts.spans[:, 0, 0] + 1 == self.layouts.sizes  # see `headlines`
        leaders = np.where(is_bare[self.codes], rows, firsts[self.codes])
        is_leader = leaders == rows
        return np.flatnonzero(is_leader), (np.cumsum(is_leader, dtype=np.int32) - 1)[leaders]

    def cells(self, block: Block, column: str) -> Cells:
        """The `line` and the `message` go on to the entry's end."""
        if column == "line":
            return Cells(block.text, block.starts, block.ends - block.starts)
        starts, ends = self._spans(block, column)
        if column == "message":
            ends = np.where(ends == block.first_ends, block.ends, ends)
        return Cells(block.text, starts, ends - starts)

    def headlines(self, rows: Integers) -> Iterator[Cells]:
        """The first line of some messages. Where the header stands alone, that is the next line."""
        for block in self.blocks():
            first, last = rows.searchsorted([block.rows.start, block.rows.stop])
            own = rows[first:last] - block.rows.start
            starts, ends = (places[own] for places in self._spans(block, "message"))
            is_bare = (starts == block.first_ends[own]) & (ends < block.ends[own])
            for row in np.flatnonzero(is_bare).tolist():
                starts[row] += 1
                ends[row] = block.text.index(b"\n", starts[row])
            yield Cells(block.text, starts, ends - starts)
            if last == len(rows):
                return

    def _spans(self, block: Block, column: str) -> tuple[Integers, Integers]:
        starts, ends = self.layouts.spans[block.layouts, COLUMNS.index(column)].T
        return block.starts + starts, block.starts + ends
