"""`--extract`: a column made from a part of another's text."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from epiminer import Source, counted
from epiminer_readers.cells import Cells, cells_of_column
from epiminer_readers.tables.names import key_of, listed, names_messages, role_of
from epiminer_readers.tables.options import Extraction, TableOptions
from epiminer_readers.tables.table import Batch, Table

_ATOM = r"(?:\\.|\[(?:\\.|[^\]\\])*+\]|[^\\\[()|*+?])"
_ENDLESS = re.compile(rf"(?<!\\)\((?:\?:)?{_ATOM}[+*](?:{_ATOM}[?*])*+\)[+*](?!\+)")
"""A repeat of a repeat, as in `(a+)+`, tries every way to cut a text that it does not match."""


def with_extracted(
    table: Table, extraction: Extraction, reader: TableOptions, source: Source
) -> Table:
    """The table with the new column at its end, or in the place of one with that name.

    As the case, it takes every match: a row that names several cases is repeated for each.
    """
    searched, text = _columns_and_pattern(table, extraction.pattern)
    pattern = _compiled(text, extraction.name, source)
    names = [*table.names, *([] if extraction.name in table.names else [extraction.name])]
    own = names.index(extraction.name)
    is_case = key_of(extraction.name) in map(key_of, reader.case) or (
        not reader.case and role_of(extraction.name)[0] == "case"
    )

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        if own not in wanted:
            yield from table.batches(wanted)
            return
        needed = list(dict.fromkeys([*searched, *(index for index in wanted if index != own)]))
        has_rows, has_match, shared = False, False, 0
        for batch in table.batches(needed):
            columns, places = dict(zip(needed, batch.columns, strict=True)), batch.places
            found: list[list[str]] = [[]] * len(places)
            for index in searched:
                cells = zip(found, cells_of_column(columns[index]).each(), strict=True)
                found = [parts or _parts(pattern, cell.decode(), is_case) for parts, cell in cells]
            has_rows |= bool(found)
            counts = np.fromiter(map(len, found), np.int64, len(found))
            if (counts > 1).any():
                source.check_count(int(counts.sum()))
                rows = np.repeat(np.arange(len(found)), np.maximum(counts, 1))
                columns, places = {i: it.take(rows) for i, it in columns.items()}, places[rows]
            has_match, shared = has_match or bool(counts.any()), shared + int((counts > 1).sum())
            columns[own] = Cells.of([part for parts in found for part in parts or [""]])
            yield Batch(places, [columns[index] for index in wanted])
        if shared:
            reader.note(
                f"{source.name} has {counted(shared, 'row')} with several values of "
                f"{extraction.name!r}; each of those cases gets the event"
            )
        if has_rows and not has_match:
            raise source.error(
                f"--extract finds {text!r} nowhere in {listed([names[i] for i in searched])}; "
                f"correct the pattern, or write {extraction.name}=COLUMN:REGEX with one of "
                f"{listed(table.names)}"
            )

    preview = []
    for row in table.preview:
        cells = [*row, *[""] * len(names)][: len(names)]
        cells[own] = next((it for i in searched for it in _parts(pattern, cells[i], False)), "")
        preview.append(cells)
    return table._replace(names=names, batches=batches, preview=preview)


def _parts(pattern: re.Pattern[str], text: str, takes_all: bool) -> list[str]:
    """The distinct matches, or the first. Of a match with groups, its first that has text."""
    parts = pattern.findall(text)
    if pattern.groups > 1:
        parts = [next(filter(None, groups), "") for groups in parts]
    if len(parts) == 1 and parts[0]:
        return parts
    return list(dict.fromkeys(filter(None, parts)))[: None if takes_all else 1]


def _columns_and_pattern(table: Table, given: str) -> tuple[list[int], str]:
    """The column named before a colon, or else that of messages, or else all."""
    by_length = sorted(enumerate(table.names), key=lambda it: -len(it[1]))
    for index, name in by_length:
        if name and given[: len(name) + 1].casefold() == f"{name.casefold()}:":
            return [index], given[len(name) + 1 :]
    lines = [index for index, name in enumerate(table.names) if name == "line"]
    for index in (*lines, *(i for i, name in enumerate(table.names) if names_messages(name))):
        if not any(map(str.isdecimal, table.first_cells(index)[:1])):  # the number of a line
            return [index], given
    return list(range(len(table.names))), given


def _compiled(text: str, name: str, source: Source) -> re.Pattern[str]:
    try:
        pattern = re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise source.error(
            f"the pattern of --extract {name} is no regular expression ({error}); correct it, and "
            r"write \( or \[ for the sign itself"
        ) from None
    if endless := _ENDLESS.search(text):
        raise source.error(
            f"in the pattern of --extract {name}, {endless[0]} repeats a repeat, which can take "
            r"for ever; use one repeat, as in [\w ]+"
        )
    return pattern
