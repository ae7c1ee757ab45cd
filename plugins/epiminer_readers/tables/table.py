"""What the formats with one event a row have in common."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from epiminer import Source
from epiminer_readers.cells import Cells, Column, text_of
from epiminer_readers.coding import Integers, cleaned

BATCH = 1 << 15

UNSTORED = "(a formula with no stored value)"
_FIRST_RECORDS = 10_000

Records = Callable[[], Iterable[tuple[int, Mapping[str, Any]]]]
"""Gives each record with its place, from the start each time."""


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
    is_ordered: bool = False
    """Whether the format itself means each case's events to be in their order."""
    case: str | None = None
    """The column of cases, where the format has its own."""
    follows_paths: bool = False
    """Whether a dotted name may reach into a column of lists."""
    suggests_cases: bool = False
    """Whether the format itself says what could serve as the case, if none is named."""
    has_formulas: bool = False
    """Whether cells may be `UNSTORED`."""
    widened: Callable[[], "Table | None"] = lambda: None
    """The table with further columns after these, if the first rows did not show them all."""

    def first_cells(self, index: int) -> list[str]:
        """Those in a column of the preview that are not empty."""
        return [row[index] for row in self.preview if index < len(row) and row[index]]


def batches_of(rows: Iterable[tuple[int, Sequence[Any]]], wanted: Sequence[int]) -> Iterator[Batch]:
    """Batches from rows of texts, each with its place. Cells that a row lacks are empty."""
    rows = iter(rows)
    while some := list(islice(rows, BATCH // 8)):
        columns = [
            Cells.of([cells[index] if index < len(cells) else "" for _, cells in some])
            for index in wanted
        ]
        yield Batch(np.array([place for place, _ in some], np.int64), columns)


def table_of_records(records: Records, place_noun: str, source: Source, **traits: Any) -> Table:
    """A table whose columns are the keys of the first records, and then of all."""
    first_pass = iter(records())
    first = list(islice(first_pass, _FIRST_RECORDS))
    if not first:
        raise source.error("it has no events; give a file with events in it")
    examples: dict[str, str] = {}

    def note_keys(record: Mapping[str, Any]) -> None:
        examples.update({key: text_of(record[key]) for key in record if key not in examples})

    def noted() -> Iterator[tuple[int, Mapping[str, Any]]]:
        known = examples.keys()
        for item in chain(first, first_pass):
            if not item[1].keys() <= known:
                note_keys(item[1])
            yield item

    for _, record in first:
        if not record.keys() <= examples.keys():
            note_keys(record)
    unread = noted()

    def table(rows: Records, widened: Callable[[], Table | None]) -> Table:
        keys = list(examples)

        def batches(wanted: Sequence[int]) -> Iterator[Batch]:
            chosen = [keys[index] for index in wanted]
            cells = ((at, [text_of(record.get(key)) for key in chosen]) for at, record in rows())
            return batches_of(cells, range(len(wanted)))

        preview = [[examples[key] for key in keys]]
        preview += [[text_of(record.get(key)) for key in keys] for _, record in first[1:20]]
        names = [cleaned(str(key)) for key in keys]
        return Table(names, batches, preview, place_noun, widened=widened, **traits)

    def with_all_keys() -> Table | None:
        for count, _ in enumerate(unread):
            source.check_count(count, "row")
        return table(records, lambda: None) if len(examples) > len(narrow.names) else None

    narrow = table(lambda: unread, with_all_keys)
    return narrow
