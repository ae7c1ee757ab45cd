"""Event logs in typed columns: Parquet files, and the frames of pandas, polars and Arrow."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from epiminer import Source, import_extra
from epiminer_readers.cells import Cells, text_of
from epiminer_readers.coding import Numbering, cleaned
from epiminer_readers.tables.reader import TableReader
from epiminer_readers.tables.table import BATCH, Batch, Column, Table

Slices = Callable[[Sequence[int]], Iterable[Sequence[Column]]]
"""Gives the columns with some indices, a run of rows at a time."""


class ParquetReader(TableReader):
    """An event log in a Parquet file, one event a row."""

    name = "parquet"

    def detect(self, source: Source) -> float:
        return 0.9 if source.head.startswith(b"PAR1") and not source.sample else 0.0

    def table(self, source: Source) -> Table:
        parquet = import_extra("pyarrow.parquet", "parquet")
        damage = (import_extra("pyarrow", "parquet").ArrowException, OSError)

        def refusal(error: Exception) -> Exception:
            reason = str(error).partition("\n")[0][:100]
            return source.error(f"it is no sound Parquet file ({reason}); get a whole copy of it")

        try:
            file = parquet.ParquetFile(source.binary())
        except damage as error:
            raise refusal(error) from None
        names = file.schema_arrow.names

        def slices(wanted: Sequence[int]) -> Iterator[list[Column]]:
            chosen = [names[index] for index in wanted]
            try:
                for batch in file.iter_batches(BATCH, columns=list(dict.fromkeys(chosen))):
                    yield [_from_arrow(batch.column(name)) for name in chosen]
            except damage as error:
                raise refusal(error) from None

        return _table(names, [str(field.type) for field in file.schema_arrow], slices, source)


class FrameReader(TableReader):
    """An event log in a pandas, polars or Arrow frame, from Python."""

    name = "frame"

    def detect(self, source: Source) -> float:
        return 0.0 if source.frame is None else 0.9

    def table(self, source: Source) -> Table:
        frame, convert = source.frame, _from_polars
        if hasattr(frame, "iloc"):
            # A case id or a time is often the index.
            named = [name for name in frame.index.names if name and name not in frame.columns]
            frame, convert = frame.reset_index(named) if named else frame, _from_pandas
            names = list(frame.columns)
            columns = [frame.iloc[:, index] for index in range(len(names))]
        elif hasattr(frame, "get_columns"):
            names, columns = frame.columns, frame.get_columns()
        elif hasattr(frame, "column_names"):
            names, columns, convert = frame.column_names, frame.columns, _from_arrow
        else:
            raise source.error("it is no pandas, polars or Arrow frame; convert it to one")

        def slices(wanted: Sequence[int]) -> Iterator[list[Column]]:
            for start in range(0, len(frame), BATCH):
                rows = slice(start, start + BATCH)
                yield [convert(getattr(columns[i], "iloc", columns[i])[rows]) for i in wanted]

        types = [str(it.type if convert is _from_arrow else it.dtype) for it in columns]
        return _table(names, types, slices, source)


def _table(names: Sequence[object], types: list[str], slices: Slices, source: Source) -> Table:
    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        row = 1
        try:
            for columns in slices(wanted):
                count = len(columns[0].sizes if isinstance(columns[0], Cells) else columns[0])
                yield Batch(np.arange(row, row + count), columns)
                row += count
        except TypeError:
            raise source.error(
                "a column holds lists, but one event a row is needed; explode it, or pass the "
                "lists themselves"
            ) from None

    # The preview only serves to point out unused columns of dates, which here their type shows.
    dated = [kind.lower().startswith(("date", "timestamp")) for kind in types]
    preview = [["1970-01-01" if is_dated else "" for is_dated in dated]]
    return Table([cleaned(str(name)) for name in names], batches, preview, "row")


def _from_distinct(values: Iterable[object], codes: Any) -> Cells:
    """Cells from distinct values, and for each row an index into them, or -1 if it has none."""
    return Cells.of([*map(text_of, values), ""]).take(np.asarray(codes))


def _from_pandas(column: Any) -> Column:
    if hasattr(column.dtype, "pyarrow_dtype"):
        return _from_arrow(column.array.__arrow_array__())
    if column.dtype.kind == "M":
        return np.asarray((column.dt.tz_convert(None) if column.dt.tz else column).to_numpy())
    codes, values = column.factorize()
    return _from_distinct(values.tolist(), codes)


def _from_polars(column: Any) -> Column:
    if str(column.dtype).startswith("Date"):
        return np.asarray(column.to_numpy())
    distinct: Numbering[Any] = Numbering()
    codes = distinct.codes(column.to_list())
    return _from_distinct(distinct, codes)


def _from_arrow(column: Any) -> Column:
    column = column.combine_chunks() if hasattr(column, "combine_chunks") else column
    if column.type.num_fields:
        raise TypeError(column.type)
    if str(column.type).startswith(("timestamp", "date")):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    coded = column.dictionary_encode()
    return _from_distinct(coded.dictionary.to_pylist(), coded.indices.cast("int64").fill_null(-1))
