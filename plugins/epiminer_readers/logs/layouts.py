"""Where the time, the header's cells and the message lie in each line."""

from array import array
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer import Source
from epiminer_readers.coding import Codes, Growing, Numbering
from epiminer_readers.logs.headers import HEADER, Fields, fields_of
from epiminer_readers.logs.requests import REQUEST, request_in
from epiminer_readers.logs.shapes import plain, spelt, with_ids_alike, with_zeros
from epiminer_readers.logs.stamps import UPTIME, Recipe, Stamp, stamp_in

COLUMNS = ("message", *HEADER, *REQUEST)
LEVELLED, PLAIN, INDENTED, BLANK = range(UPTIME + 1, UPTIME + 5)
"""Kinds of line without a time. They go on from the kinds of time, the surest start first."""

_SUSPICIOUS = 10_000
_MOST_REMEMBERED = 1 << 26
"""Bytes of lines."""


class Layouts(NamedTuple):
    of_lines: Codes
    """For each line of the file, its layout. The other arrays have a row for each layout."""
    kinds: NDArray[np.int32]
    sizes: NDArray[np.int32]
    """With the line end."""
    spans: NDArray[np.int32]
    """The start and end of each of the `COLUMNS`."""
    stamp_starts: NDArray[np.int32]
    recipe_codes: Codes
    recipes: list[Recipe]
    """Their places count from the start of the stamp."""


def blocks_of(source: Source) -> Iterator[bytes]:
    return map(plain, source.blocks())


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


class _Known(dict[bytes, int]):
    """The layout of each shape."""

    def __init__(self) -> None:
        self.rows = array("i")
        self.recipes: Numbering[Recipe] = Numbering({(): 0})
        self.count = self._size = 0

    def __missing__(self, shape: bytes) -> int:
        kind, stamp, fields = parsed(spelt(shape))
        start, recipe = 0, []
        if stamp:
            start = min(part[0] for part in stamp.recipe if not isinstance(part, str))
            recipe = [
                it if isinstance(it, str) else (it[0] - start, it[1] - start) for it in stamp.recipe
            ]
        row = [kind, len(shape) + 1, start, self.recipes[tuple(recipe)]]
        for name in COLUMNS:
            row += fields.get(name, (0, 0))
        self.rows.extend(row)
        self._size += len(shape)
        if self._size > _MOST_REMEMBERED:
            self.clear()
            self._size = 0
        self[shape], self.count = self.count, self.count + 1
        return self.count - 1

    def layouts(self, of_lines: Codes) -> Layouts:
        rows = np.array(self.rows, np.int32).reshape(-1, 4 + 2 * len(COLUMNS))
        kinds, sizes, stamp_starts, recipe_codes = rows[:, :4].T.copy()
        spans = rows[:, 4:].reshape(len(rows), len(COLUMNS), 2)
        return Layouts(
            of_lines, kinds, sizes, spans, stamp_starts, recipe_codes, list(self.recipes)
        )


def layouts_of(source: Source, if_unlike: Callable[[Layouts], object] | None = None) -> Layouts:
    """Lines that all differ are slow, so `if_unlike` sees the first of them, and may raise."""
    known, of_lines = _Known(), Growing()
    for block in blocks_of(source):
        lines = with_zeros(block)
        codes = np.fromiter(map(known.get, lines, repeat(-1)), np.int32, len(lines))
        # Most logs have few lines with long ids, and are spared the search for them.
        if others := np.flatnonzero(codes < 0).tolist():
            shapes = with_ids_alike([lines[row] for row in others])
            codes[others] = list(map(known.__getitem__, shapes))
        of_lines.add(codes)
        source.check_count(len(of_lines), "row")
        if if_unlike and known.count > max(_SUSPICIOUS, len(of_lines) / 2):
            if_unlike(known.layouts(of_lines.array().copy()))
            if_unlike = None
    return known.layouts(of_lines.array())
