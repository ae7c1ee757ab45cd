"""`--extract`: a column made from a part of another's text."""

import re
from collections.abc import Iterator, Sequence

from epiminer import Source
from epiminer_readers.cells import Cells, cells_of_column
from epiminer_readers.tables.names import key_of, listed
from epiminer_readers.tables.options import Extraction
from epiminer_readers.tables.table import Batch, Table

_SEARCHED = "line", "message", "msg", "content", "logmessage", "body", "text"
_ATOM = r"(?:\\.|\[(?:\\.|[^\]\\])*+\]|[^\\\[()|*+?])"
_ENDLESS = re.compile(rf"(?<!\\)\((?:\?:)?{_ATOM}[+*](?:{_ATOM}[?*])*+\)[+*](?!\+)")
"""A repeat of a repeat, as in `(a+)+`, tries every way to cut a text that it does not match."""


def with_extracted(table: Table, extraction: Extraction, source: Source) -> Table:
    """The table with the new column at its end, or in the place of one with that name."""
    searched, text = _columns_and_pattern(table, extraction.pattern)
    pattern = _compiled(text, extraction.name, source)
    names = [*table.names, *([] if extraction.name in table.names else [extraction.name])]
    own = names.index(extraction.name)

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        if own not in wanted:
            yield from table.batches(wanted)
            return
        needed = list(dict.fromkeys([*searched, *(index for index in wanted if index != own)]))
        has_match = False
        for batch in table.batches(needed):
            columns = dict(zip(needed, batch.columns, strict=True))
            parts = [""] * len(batch.places)
            for index in searched:
                cells = zip(parts, cells_of_column(columns[index]).each(), strict=True)
                parts = [part or _part(pattern.search(cell.decode())) for part, cell in cells]
            columns[own], has_match = Cells.of(parts), has_match or any(parts)
            yield Batch(batch.places, [columns[index] for index in wanted])
        if not has_match:
            raise source.error(
                f"--extract finds {text!r} nowhere in {listed([names[i] for i in searched])}; "
                f"correct the pattern, or write {extraction.name}=COLUMN:REGEX with one of "
                f"{listed(table.names)}"
            )

    preview = []
    for row in table.preview:
        cells = [*row, *[""] * len(names)][: len(names)]
        cells[own] = next(filter(None, (_part(pattern.search(cells[i])) for i in searched)), "")
        preview.append(cells)
    return table._replace(names=names, batches=batches, preview=preview)


def _part(match: re.Match[str] | None) -> str:
    if match is None:
        return ""
    return next(filter(None, match.groups()), "") if match.re.groups else match[0]


def _columns_and_pattern(table: Table, given: str) -> tuple[list[int], str]:
    """The column named before a colon, or else that of messages, or else all."""
    by_length = sorted(enumerate(table.names), key=lambda it: -len(it[1]))
    for index, name in by_length:
        if name and given[: len(name) + 1].casefold() == f"{name.casefold()}:":
            return [index], given[len(name) + 1 :]
    for usual in _SEARCHED:
        for index, name in enumerate(table.names):
            is_numbering = any(map(str.isdecimal, table.first_cells(index)[:1]))
            if key_of(name) == usual and not is_numbering:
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
