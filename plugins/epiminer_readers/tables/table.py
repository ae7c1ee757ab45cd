"""What the formats with one event a row have in common."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer import Source
from epiminer_readers.cells import Cells, text_of
from epiminer_readers.coding import Integers, cleaned

BATCH = 1 << 15

Column = Cells | NDArray[np.datetime64]


class Batch(NamedTuple):
    places: Integers
    """The number of each row's line, for messages."""
    columns: Sequence[Column]


class Table(NamedTuple):
    names: Sequence[str]
    batches: Callable[[Sequence[int]], Iterable[Batch]]
    """Gives the columns with these indices."""
    preview: Sequence[Sequence[str]]
    """Some of the first rows."""
    place_noun: str = "line"
    details: Mapping[str, Any] = {}


def batches_of(rows: Iterable[tuple[int, Sequence[Any]]], wanted: Sequence[int]) -> Iterator[Batch]:
    """Batches from rows of texts, each with its place. Cells that a row lacks are empty."""
    rows = iter(rows)
    while some := list(islice(rows, BATCH // 8)):
        columns = [
            Cells.of([cells[index] if index < len(cells) else "" for _, cells in some])
            for index in wanted
        ]
        yield Batch(np.array([place for place, _ in some], np.int64), columns)


def table_of_records(
    records: Iterable[tuple[int, Mapping[str, Any]]], place_noun: str, source: Source
) -> Table:
    """A table whose columns are the keys of the first records."""
    records = iter(records)
    first = list(islice(records, 10_000))
    if not first:
        raise source.error("it has no events; give a file with events in it")
    keys = list(dict.fromkeys(chain.from_iterable(record for _, record in first)))

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        chosen = [keys[index] for index in wanted]
        rows = (
            (place, [text_of(record.get(key)) for key in chosen])
            for place, record in chain(first, records)
        )
        return batches_of(rows, range(len(wanted)))

    preview = [[text_of(record.get(key)) for key in keys] for _, record in first[:10]]
    return Table(list(map(cleaned, keys)), batches, preview, place_noun)
