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
        self._uses = np.bincount(layouts.of_lines[self.lines], minlength=len(layouts.kinds))

    def count_with(self, column: str) -> int:
        start, end = self.layouts.spans[:, COLUMNS.index(column)].T
        return int(self._uses[end > start].sum())

    def blocks(self) -> Iterator[Block]:
        """A block's last entry may go on in the next, so it waits for that."""
        waiting: list[bytes] = []
        first_line = lines = row = 0
        for block in blocks_of(self.source):
            waiting.append(block)
            lines += block.count(b"\n")
            last = int(self.lines.searchsorted(lines)) - (lines < len(self.layouts.of_lines))
            if last <= row:
                continue
            text = b"".join(waiting)
            ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
            starts = np.append(0, ends + 1)
            bounds = np.append(self.lines[row : last + 1], lines)[: last - row + 1] - first_line
            own = bounds[:-1]
            layouts = self.layouts.of_lines[own + first_line]
            yield Block(
                text, slice(row, last), starts[own], ends[own], ends[bounds[1:] - 1], layouts
            )
            waiting, row = [text[starts[bounds[-1]] :]], last
            first_line += int(bounds[-1])

    def cells(self, block: Block, column: str) -> Cells:
        """The `line` and the `message` go on to the entry's end."""
        if column == "line":
            return Cells(block.text, block.starts, block.ends - block.starts)
        starts, ends = self._spans(block, column)
        if column == "message":
            ends = np.where(ends == block.first_ends, block.ends, ends)
        return Cells(block.text, starts, ends - starts)

    def headlines(self, block: Block) -> Cells:
        """The first line of each message. Where the header stands alone, that is the next line."""
        starts, ends = self._spans(block, "message")
        for row in np.flatnonzero((starts == block.first_ends) & (ends < block.ends)).tolist():
            starts[row] += 1
            ends[row] = block.text.index(b"\n", starts[row])
        return Cells(block.text, starts, ends - starts)

    def _spans(self, block: Block, column: str) -> tuple[Integers, Integers]:
        starts, ends = self.layouts.spans[block.layouts, COLUMNS.index(column)].T
        return block.starts + starts, block.starts + ends
