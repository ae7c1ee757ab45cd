"""Where the time, the header's cells and the message lie in each line.

Lines that differ only in their digits have one layout, so most need no more than a look-up.
"""

import re
from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer import Source
from epiminer_readers.coding import Codes, Growing, Numbering
from epiminer_readers.logs.headers import HEADER, Fields, fields_of
from epiminer_readers.logs.requests import REQUEST, request_in
from epiminer_readers.logs.stamps import UPTIME, Recipe, Stamp, stamp_in
from epiminer_readers.times.spellings import ZERO_DIGITS

COLUMNS = ("message", *HEADER, *REQUEST)
LEVELLED, PLAIN, INDENTED, BLANK = range(UPTIME + 1, UPTIME + 5)
"""Kinds of line without a time. They go on from the kinds of time, the surest start first."""

_COLOUR = re.compile(rb"\x1b\[[0-9;]{0,30}[mK]")
_SHAPE = ZERO_DIGITS[:128] + b"x" * 128
_MOST_REMEMBERED = 1 << 26
"""Bytes of lines."""


class Layouts(NamedTuple):
    of_lines: Codes
    """For each line of the file, its layout. The other arrays have a row for each layout."""
    kinds: NDArray[np.int32]
    spans: NDArray[np.int32]
    """The start and end of each of the `COLUMNS`."""
    stamp_starts: NDArray[np.int32]
    recipe_codes: Codes
    recipes: list[Recipe]
    """Their places count from the start of the stamp."""


def blocks_of(source: Source) -> Iterator[bytes]:
    return map(without_colours, source.blocks())


def without_colours(text: bytes) -> bytes:
    return _COLOUR.sub(b"", text) if b"\x1b" in text else text


def shapes_of(block: bytes) -> list[str]:
    """Each line with its digits as 0, and with an x for each byte of a letter beyond ASCII."""
    return block.translate(_SHAPE).decode().split("\n")[:-1]


def parsed(shape: str) -> tuple[int, Stamp | None, Fields]:
    """A line's kind, time and columns."""
    if stamp := stamp_in(shape):
        return stamp.kind, stamp, request_in(shape, stamp) or fields_of(shape, stamp)
    if not shape.strip():
        return BLANK, None, {}
    if shape[0] in " \t":
        return INDENTED, None, {"message": (0, len(shape))}
    fields = fields_of(shape, None)
    return (LEVELLED if "level" in fields else PLAIN), None, fields


class _Known(dict[str, int]):
    """The layout of each shape."""

    def __init__(self) -> None:
        self.rows = array("i")
        self.recipes: Numbering[Recipe] = Numbering({(): 0})
        self._count = self._size = 0

    def __missing__(self, shape: str) -> int:
        kind, stamp, fields = parsed(shape)
        start, recipe = 0, []
        if stamp:
            start = min(part[0] for part in stamp.recipe if not isinstance(part, str))
            recipe = [
                it if isinstance(it, str) else (it[0] - start, it[1] - start) for it in stamp.recipe
            ]
        row = [kind, start, self.recipes[tuple(recipe)]]
        for name in COLUMNS:
            row += fields.get(name, (0, 0))
        self.rows.extend(row)
        self._size += len(shape)
        if self._size > _MOST_REMEMBERED:
            self.clear()
            self._size = 0
        self[shape], self._count = self._count, self._count + 1
        return self._count - 1


def layouts_of(source: Source) -> Layouts:
    known, of_lines = _Known(), Growing()
    for block in blocks_of(source):
        of_lines.add(np.fromiter(map(known.__getitem__, shapes_of(block)), np.int32))
        source.check_count(len(of_lines), "row")
    rows = np.frombuffer(known.rows, np.int32).reshape(-1, 3 + 2 * len(COLUMNS))
    spans = rows[:, 3:].reshape(len(rows), len(COLUMNS), 2)
    return Layouts(of_lines.array(), rows[:, 0], spans, rows[:, 1], rows[:, 2], list(known.recipes))
