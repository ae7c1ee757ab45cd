"""Many short texts in one buffer, so that they need no Python object each."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer_readers.coding import Integers

WIDEST = 96
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)


class Cells(NamedTuple):
    """Cell i is the UTF-8 in `text[starts[i]:starts[i] + sizes[i]]`."""

    text: bytes
    starts: Integers
    sizes: Integers

    @classmethod
    def of(cls, texts: Sequence[str]) -> Cells:
        whole = "".join(texts)
        if whole.isascii():
            return cls.of_bytes(whole.encode(), texts)
        encoded = [text.encode(errors="backslashreplace") for text in texts]
        return cls.of_bytes(b"".join(encoded), encoded)

    @classmethod
    def of_bytes(cls, whole: bytes, parts: Sequence[str] | Sequence[bytes]) -> Cells:
        sizes = np.fromiter(map(len, parts), np.int64, len(parts))
        return cls(whole, np.cumsum(sizes) - sizes, sizes)

    def take(self, rows: Integers) -> Cells:
        return Cells(self.text, self.starts[rows], self.sizes[rows])

    def each(self) -> list[bytes]:
        spans = zip(self.starts.tolist(), (self.starts + self.sizes).tolist(), strict=True)
        return [self.text[start:end] for start, end in spans]

    def eights(self) -> list[NDArray[np.uint64]]:
        """The first `WIDEST` bytes of each cell, eight at a time and padded with zeros."""
        padded = self.text + bytes(WIDEST + 8)
        windows = np.ndarray(len(self.text) + WIDEST, "<u8", padded, strides=(1,))
        return [
            windows[self.starts + skip] & _MASKS.take(self.sizes - skip, mode="clip")
            for skip in range(0, min(int(self.sizes.max(initial=1)), WIDEST), 8)
        ]


class Typed(NamedTuple):
    """A column that holds datetimes or durations already."""

    values: NDArray[Any]
    local: Callable[[], NDArray[np.datetime64]] | None = None
    """Where the values are in UTC, gives them by the clock of their own zone."""

    def take(self, rows: Integers) -> Typed:
        local = self.local
        return Typed(self.values[rows], local and (lambda: local()[rows]))


Column = Cells | Typed


def cells_of_column(column: Column) -> Cells:
    if isinstance(column, Cells):
        return column
    if column.values.dtype.kind == "m":
        return Cells.of(list(map(text_of, column.values.astype("m8[us]").tolist())))
    texts = np.datetime_as_string(column.values, "auto")
    return Cells.of(np.where(np.isnat(column.values), "", texts).tolist())


def text_of(value: object) -> str:
    """A typed value as the text that a CSV file would hold. What is missing is empty."""
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, float):
        # A column of whole numbers turns into floats as soon as one is missing.
        return "" if value != value else str(int(value)) if value.is_integer() else str(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta) and value >= timedelta():
        minutes, rest = divmod(value, timedelta(minutes=1))
        nanos = getattr(value, "nanoseconds", 0)  # pandas has them
        fraction = f"{rest.microseconds:06}" + (f"{nanos:03}" if nanos else "")
        return f"{minutes // 60}:{minutes % 60:02}:{rest.seconds:02}.{fraction}"
    if isinstance(value, list | tuple | np.ndarray):
        return json.dumps(_texts_in(value), ensure_ascii=False)
    if isinstance(value, bytes):
        text = value.decode(errors="replace")
        return text if text.isprintable() and "\ufffd" not in text else value.hex()
    return str(value)


def _texts_in(values: Any) -> list[Any]:
    nesting = (list, tuple, np.ndarray)
    return [_texts_in(it) if isinstance(it, nesting) else text_of(it) for it in values]
