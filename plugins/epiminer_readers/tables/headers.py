"""Finding the header among the first rows of a table, below any title."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from epiminer import Source
from epiminer_readers.coding import cleaned
from epiminer_readers.separators import find_arrow
from epiminer_readers.tables.names import Given, listed, names_sequences, names_times, roles_in
from epiminer_readers.tables.options import TableOptions
from epiminer_readers.times.spellings import is_date

PREVIEW = 60
Row = tuple[int, Sequence[str]]
"""The number of a line or a row, and its cells."""


class Header(NamedTuple):
    names: list[str]
    place: int
    """The number of its line or row, or 0 if the table has none and its columns are numbered."""
    body: list[Row]
    """The first rows below it."""
    roles: set[str]

    def details(self) -> dict[str, object]:
        return {} if self.place == 1 else {"header_row": self.place}


def find_header(rows: Sequence[Row], given: Given, place: int | None) -> Header | None:
    """The header among `rows`, or the one at `place`. None if there is no such row."""
    filled = [(at, list(map(cleaned, cells))) for at, cells in rows if "".join(cells).strip()]
    if not filled:
        return None
    if place is None:
        place = _likeliest(filled, given)
    body: list[Row] = [row for row in filled if row[0] > place]
    if place == 0:
        width = max(len(cells) for _, cells in filled)
        return Header([str(number + 1) for number in range(width)], 0, body, set())
    names = dict(filled).get(place)
    return None if names is None else Header(names, place, body, roles_in(names, given))


def _likeliest(rows: Sequence[tuple[int, list[str]]], given: Given) -> int:
    counts = [sum(map(bool, cells)) for _, cells in rows]
    usual = sorted(counts)[len(counts) // 2]
    best, most = None, 0
    for (place, cells), count in zip(rows, counts, strict=True):
        roles = roles_in(cells, given)
        # A column of row numbers often has no name.
        wide = count >= usual or (count == usual - 1 > 1 and not cells[0])
        if not wide and len(roles) < 2:
            continue
        below = [other for at, other in rows if at > place]
        if any(map(is_date, cells)) or (not roles and best is None and _is_data(cells, below)):
            best = 0 if best is None else best
            continue
        # One usual name further down is more likely a value than a header.
        trusted = len(roles) >= 2 or (len(roles) == 1 and bool(given["event"]))
        if best is None or (trusted and len(roles) > most):
            best, most = place, len(roles)
        if most >= 3:
            break
    return best or 0


def _is_data(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row is like those below it: numbers above numbers, or a value above its like."""
    counting = [[str(start + n) for n in range(len(cells))] for start in (0, 1)]
    if cells in counting and not any(row[0] == cells[0] for row in below[:1]):
        return False  # the names that pandas gives, or the numbers of steps
    columns = [[row[i] for row in below if i < len(row) and row[i]] for i in range(len(cells))]
    above = list(zip(cells, columns, strict=True))
    numeric = [cell for cell, column in above if column and all(map(is_number, column))]
    if numeric:
        return all(map(is_number, numeric))
    return any(cell in column or _shares_words(cell, column) for cell, column in above)


def _shares_words(cell: str, column: list[str]) -> bool:
    """Whether a cell is a sequence of the same events as those below it."""
    own, others = (set(re.findall(r"\w+", text)) for text in (cell, " ".join(column)))
    return len(own & others) > 1 or (bool(own & others) and bool(find_arrow([cell])))


def is_number(text: str) -> bool:
    return re.fullmatch(r"[-+]?\d+(?:[.,]\d+)?", text) is not None


def point_to_doubt(reader: TableOptions, header: Header, source: Source) -> None:
    """Warn if nothing shows that it is a header, and not the first row of data."""
    if getattr(reader, "header_row", None) is not None or not header.place or header.roles:
        return
    cells = [cell for _, row in header.body[:1] for cell in row]
    if any(names_sequences(name) or names_times(name) for name in header.names):
        return
    is_named = reader.event or reader.sequence or reader.events
    if is_named and not any(is_number(it) or is_date(it) for it in cells):
        reader.warn(
            f"{source.name}: row {header.place} ({listed(header.names[:5])}) is taken for a "
            f"header; if it is data, give --header-row 0, or else --header-row {header.place}"
        )


def likeness(header: Header) -> float:
    """How sure it is that this is an event log, and not one sequence a line."""
    body = [cells for _, cells in header.body]
    width = len(header.names)
    even = [cells for cells in body if len(cells) == width]
    is_even = len(even) >= len(body) - max(1, len(body) // 5) and (even or not body)
    columns = [set(column) - {""} for column in zip(*even, strict=True)]
    recurs = len(set(header.names) & set().union(*body) - {""}) > 0
    if len(header.roles) > 1 and (is_even or not recurs or len(header.roles) == width == 3):
        return 0.7 if is_even else 0.3
    if width == 1:
        return 0.2 if header.roles == {"event"} and not recurs and is_even else 0.0
    if not is_even or not even:
        return 0.0
    if any(sum(map(is_date, column)) > len(column) / 2 for column in columns):
        return 0.4
    if recurs:
        return 0.0
    if header.roles or any(map(names_sequences, header.names)):
        return 0.3
    # The events of sequences move between places, while the values of columns keep to them.
    apart = sum(map(len, columns)) == len(set().union(*columns))
    repeats = any(len(column) <= len(even) / 2 for column in columns)
    worded = not any(name.isdecimal() for name in header.names)
    return 0.2 if len(even) >= 6 and apart and repeats and worded else 0.0
