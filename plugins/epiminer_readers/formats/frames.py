"""Event logs in typed columns: Parquet files, data frames, and Python's dicts."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from epiminer import EventLog, Source, import_extra
from epiminer_readers.cells import Cells, Column
from epiminer_readers.coding import cleaned
from epiminer_readers.formats.documents import DocumentReader
from epiminer_readers.formats.typed_columns import from_arrow, from_pandas, from_polars
from epiminer_readers.gathering.reader import TableReader
from epiminer_readers.tables.table import BATCH, Batch, Table

Slices = Callable[[Sequence[int]], Iterable[Sequence[Column]]]
"""Gives the columns with some indices, a run of rows at a time."""

# The preview serves to find columns of dates, times of day and lists, which here their type shows.
_EXAMPLES = {
    "1970-01-01T00:00": ("datetime", "timestamp"),
    "1970-01-01": ("date",),
    "00:00": ("time", "duration"),
    '["a"]': ("list", "large_list", "array"),
}


class ParquetReader(TableReader, joinable=True):
    """An event log in a Parquet file, one event a row."""

    name = "parquet"

    def detect(self, source: Source) -> float:
        return 0.9 if source.head.startswith(b"PAR1") and not source.sample else 0.0

    def table(self, source: Source) -> Table:
        parquet = import_extra("pyarrow.parquet", "parquet")
        damage = (import_extra("pyarrow", "parquet").ArrowException, OSError)
        source.has_no_use_for("encoding", "it is no text file")

        def refusal(error: Exception) -> Exception:
            if isinstance(error, MemoryError):
                return error
            reason = str(error).partition("\n")[0][:100]
            return source.error(f"it is no sound Parquet file ({reason}); get a whole copy of it")

        try:
            file = parquet.ParquetFile(source.binary(), coerce_int96_timestamp_unit="us")
            source.check_count(file.metadata.num_rows, "row")
            if _fits_nanoseconds(file):
                file = parquet.ParquetFile(source.binary())
        except damage as error:
            raise refusal(error) from None
        leaves = list(_leaves(file.schema_arrow))
        names = [".".join(path) for path, _ in leaves]

        def slices(wanted: Sequence[int]) -> Iterator[list[Column]]:
            paths = [leaves[index][0] for index in wanted]
            outer = list(dict.fromkeys(path[0] for path in paths))
            for name in outer:
                if file.schema_arrow.names.count(name) > 1:
                    raise source.error(f"two columns have the name {name!r}; rename one")
            source.check_count(_most_values(file.metadata, outer))
            try:
                for batch in file.iter_batches(BATCH, columns=outer):
                    yield [from_arrow(_at(batch.column(path[0]), path[1:])) for path in paths]
            except damage as error:
                raise refusal(error) from None

        return _table(names, [kind for _, kind in leaves], slices)


def _fits_nanoseconds(file: Any) -> bool:
    """Whether it has Spark's INT96 times, and all fit nanoseconds, which end in the year 2262."""
    columns = [file.schema.column(index) for index in range(file.metadata.num_columns)]
    paths = [column.path for column in columns if column.physical_type == "INT96"]
    if not paths or any("." in path for path in paths):
        return False
    return not any(
        (np.abs(column.cast("int64").fill_null(0).to_numpy()) > 2**63 // 1000).any()
        for batch in file.iter_batches(BATCH, columns=paths)
        for column in batch.columns
    )


def _leaves(fields: Iterable[Any]) -> Iterator[tuple[list[str], str]]:
    """The path and the type of each column, with those in structs."""
    for field in fields:
        if str(field.type).startswith("struct"):
            yield from (([field.name, *path], kind) for path, kind in _leaves(field.type))
        else:
            yield [field.name], str(field.type)


def _at(column: Any, path: list[str]) -> Any:
    for name in path:
        column = column.flatten()[column.type.get_field_index(name)]
    return column


def _most_values(metadata: Any, names: list[str]) -> int:
    """The size of the longest of these columns. One of lists has more values than rows."""
    groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
    paths = [metadata.schema.column(index).path for index in range(metadata.num_columns)]
    inner = [i for i, path in enumerate(paths) if path.startswith(tuple(f"{n}." for n in names))]
    return max((sum(group.column(i).num_values for group in groups) for i in inner), default=0)


class FrameReader(DocumentReader, joinable=True):
    """An event log in a pandas, polars or Arrow frame, or in dicts, from Python."""

    name = "frame"

    def detect(self, source: Source) -> float:
        if isinstance(source.frame, Mapping):
            return 0.9 if self.are_columns(source.frame, source) else 0.0
        return 0.0 if source.frame is None else 0.9

    def read(self, source: Source) -> EventLog:
        source.has_no_use_for("encoding", "it is no text file")
        if isinstance(source.frame, Mapping):
            return self.log_of_columns(source.frame, "row", source)
        if isinstance(source.frame, list):
            return self.log_of_items(lambda: enumerate(source.frame, 1), "row", source)
        return super().read(source)

    def table(self, source: Source) -> Table:
        frame, convert = source.frame, from_polars
        if hasattr(frame, "iloc"):
            frame, convert = _with_its_index(frame), from_pandas
            names = list(frame.columns)
            columns = [frame.iloc[:, index] for index in range(len(names))]
        elif hasattr(frame, "get_columns"):
            names, columns = frame.columns, frame.get_columns()
        elif hasattr(frame, "column_names"):
            leaves = [path for path, _ in _leaves(frame.schema)]
            while any(str(field.type).startswith("struct") for field in frame.schema):
                frame = import_extra("pyarrow", "parquet").table(frame).flatten()
            names, columns, convert = list(map(".".join, leaves)), frame.columns, from_arrow
        else:
            raise source.error("it is no pandas, polars or Arrow frame; convert it to one")
        source.check_count(len(frame), "row")

        def slices(wanted: Sequence[int]) -> Iterator[list[Column]]:
            for start in range(0, len(frame), BATCH):
                rows = slice(start, start + BATCH)
                yield [convert(getattr(columns[i], "iloc", columns[i])[rows]) for i in wanted]

        types = [str(it.type if convert is from_arrow else it.dtype) for it in columns]
        for index, column in enumerate(columns):
            if types[index] == "object" and len(column) and convert is from_pandas:
                is_list = isinstance(column.iloc[0], list | tuple | np.ndarray)
                types[index] = "list" if is_list else "object"
        return _table(names, types, slices)


def _with_its_index(frame: Any) -> Any:
    """A case id or a time is often the index of a pandas frame."""
    if frame.index.dtype.kind == "M" and frame.index.name is None:
        frame = frame.rename_axis("index")
    named = [name for name in frame.index.names if name and name not in frame.columns]
    return frame.reset_index(named) if named else frame


def _table(names: Sequence[object], types: list[str], slices: Slices) -> Table:
    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        row = 1
        for columns in slices(wanted):
            first = columns[0]
            count = len(first.sizes if isinstance(first, Cells) else first.values)
            yield Batch(np.arange(row, row + count), columns)
            row += count

    example = [
        next((text for text, kinds in _EXAMPLES.items() if kind.lower().startswith(kinds)), "")
        for kind in types
    ]
    return Table([cleaned(str(name)) for name in names], batches, [example], "row")
