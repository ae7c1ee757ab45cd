"""The W3C's extended log format, whose line `#Fields:` names the columns. IIS writes it."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice

from epiminer import Source, counted
from epiminer_readers.logs.paths import path_label
from epiminer_readers.logs.shapes import plain
from epiminer_readers.separators import cells_of
from epiminer_readers.tables.table import Batch, Table, batches_of

_FIELDS = "#Fields:"
_PATHS = ("cs-uri-stem", "cs-uri-path", "cs-uri")
_CLIENT = "c-ip"


def is_w3c(sample: str) -> bool:
    return re.match(rf"(?:#.*\n|\n){{0,20}}?{_FIELDS}", plain(sample.encode()).decode()) is not None


def w3c_table(source: Source) -> Table:
    """A server that restarts may go on with other fields, so the columns are those of all."""
    headers = (
        _names_in(found.decode())
        for block in map(plain, source.blocks())
        if _FIELDS.encode() in block
        for found in re.findall(rb"(?m)^#Fields:.*", block)
    )
    names = list(dict.fromkeys(name for header in headers for name in header))
    path = next((name for name in _PATHS if name in names), None)
    label_of = lru_cache(1 << 16)(path_label)

    def rows(columns: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        own: list[str] = []
        places: list[int] = []
        blocks = (plain(block)[:-1].decode().split("\n") for block in source.blocks())
        for number, line in enumerate(chain.from_iterable(blocks), 1):
            if line.startswith(_FIELDS):
                own, has_commas = _names_in(line), "," in line
                wanted = [path if path and name == "event" else name for name in columns]
                places = [own.index(name) if name in own else -1 for name in wanted]
                event = columns.index("event") if path and "event" in columns else None
            elif line.strip() and not line.startswith("#"):
                cells = _cells_in(line, "," if has_commas else "\t" if "\t" in line else " ")
                if len(cells) > len(own):
                    raise source.error(
                        f"it has {counted(len(cells), 'cell')}, but {_FIELDS} names {len(own)}; "
                        "put quotes around a cell that holds a space",
                        number,
                    )
                cells += [""] * (len(own) + 1 - len(cells))
                row = ["" if cells[place] == "-" else cells[place] for place in places]
                if event is not None:
                    row[event] = row[event] and label_of(row[event])
                yield number, row

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        return batches_of(rows([names[index] for index in wanted]), range(len(wanted)))

    if path and "event" not in names:
        names.append("event")
    preview = [row for _, row in islice(rows(names), 20)]
    return Table(names, batches, preview, case=_CLIENT if _CLIENT in names else None)


def _names_in(line: str) -> list[str]:
    return line.removeprefix(_FIELDS).replace(",", " ").split()


def _cells_in(line: str, separator: str) -> list[str]:
    line = line.rstrip()
    if separator == "\t" or '"' not in line:
        return line.split(separator)
    return list(*cells_of([line], separator))
