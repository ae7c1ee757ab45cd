"""The columns of pandas, polars and Arrow, as cells of text or as times."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from epiminer import import_extra
from epiminer_readers.cells import Cells, Column, Typed, text_of
from epiminer_readers.coding import Numbering


def from_pandas(column: Any) -> Column:
    if hasattr(column.dtype, "pyarrow_dtype"):
        return from_arrow(column.array.__arrow_array__())
    if column.dtype.kind == "M" and column.dt.tz:
        utc = column.dt.tz_convert(None).to_numpy()
        return Typed(utc, lambda: column.dt.tz_localize(None).to_numpy())
    if column.dtype.kind in "Mm":
        return Typed(column.to_numpy())
    try:
        codes, values = column.factorize()
    except TypeError:  # lists cannot be hashed
        return from_values(column.tolist())
    return _from_distinct(values.tolist(), codes)


def from_polars(column: Any) -> Column:
    kind = str(column.dtype)
    if getattr(column.dtype, "time_zone", None):
        return Typed(column.to_numpy(), lambda: column.dt.replace_time_zone(None).to_numpy())
    if kind.startswith(("Date", "Duration")):
        return Typed(column.to_numpy())
    if kind == "Time":
        nanoseconds = column.to_physical().fill_null(np.iinfo(np.int64).min)  # as numpy's NaT
        return Typed(nanoseconds.to_numpy().view("m8[ns]"))
    if column.dtype.is_nested():
        return from_values(column.to_list())
    distinct: Numbering[Any] = Numbering()
    codes = distinct.codes(column.to_list())
    return _from_distinct(distinct, codes)


def from_arrow(column: Any) -> Column:
    arrow = import_extra("pyarrow", "parquet")
    column = column.combine_chunks() if hasattr(column, "combine_chunks") else column
    kind = str(column.type)
    if kind.startswith("time64"):
        column = column.cast("int64").cast(arrow.duration(column.type.unit))
    if kind.startswith(("timestamp", "date", "duration", "time64")):
        values = column.to_numpy(zero_copy_only=False)
        if getattr(column.type, "tz", None):
            local = import_extra("pyarrow.compute", "parquet").local_timestamp
            return Typed(values, lambda: local(column).to_numpy(zero_copy_only=False))
        return Typed(values)
    try:
        coded = column.dictionary_encode()
    except arrow.ArrowNotImplementedError:  # lists, and extensions such as UUIDs
        return from_values(column.to_pylist())
    return _from_distinct(coded.dictionary.to_pylist(), coded.indices.cast("int64").fill_null(-1))


def from_values(values: Iterable[object]) -> Cells:
    return Cells.of(list(map(text_of, values)))


def _from_distinct(values: Iterable[object], codes: Any) -> Cells:
    """Cells from distinct values, and for each row an index into them, or -1 if it has none."""
    return Cells.of([*map(text_of, values), ""]).take(np.asarray(codes))
