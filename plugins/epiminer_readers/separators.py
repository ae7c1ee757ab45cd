"""Cells between commas, tabs or the like, with quotes as in CSV."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from epiminer import Option
from epiminer_readers.coding import cleaned

NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space"}
_ARROWS = ("-->", "->", "==>", "=>", "→", "⇒", "»", ">>", ">", "|")


def _parse_separator(given: object) -> str:
    by_name = {name: mark for mark, name in NAMES.items()} | {"\\t": "\t"}
    mark = by_name.get(str(given), str(given))
    if len(mark) != 1 or mark in '"\r\n':
        raise ValueError(f"give one character, or one of {', '.join(NAMES.values())}")
    return mark


def parse_mark(given: object) -> str:
    """A separator of any length."""
    if not str(given):
        raise ValueError(f"give a mark such as '>', or one of {', '.join(NAMES.values())}")
    return {name: mark for mark, name in NAMES.items()}.get(str(given), str(given).strip() or " ")


def separator_option() -> Option[str | None]:
    return Option(
        None,
        "What stands between cells or events: comma, semicolon, tab, space or a character. "
        "Default: by content.",
        parse=_parse_separator,
        metavar="MARK",
    )


def cells_of(lines: Iterable[str], separator: str) -> Any:
    """A `csv.reader`."""
    import csv

    # The module's own limit is 128 KB a cell. It can only be set for the whole process.
    csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def split_at(text: str, separator: str) -> list[str]:
    """The events in a text, where quotes keep a separator of one character in a label."""
    if separator == " " and '"' not in text:
        return text.split()
    quoted = '"' in text and len(separator) == 1 and "\n" not in text and "\r" not in text
    cells = next(cells_of([text], separator)) if quoted else text.split(separator)
    return list(filter(None, map(cleaned, cells)))


def find_arrow(lines: Sequence[str]) -> str | None:
    """The arrow or bar that stands between the events of these lines, if one does."""
    for mark in _ARROWS:
        marked = [line for line in lines if mark in line]
        if mark[0] == ">" and any("<" in line for line in marked):
            mark = f" {mark} "  # any other closes a tag, such as <none>
            marked = [line for line in marked if mark in line]
        if not marked:
            continue
        if not _prevails(mark, lines, r"[\s,;]"):
            continue
        # In `a>b b>c` each word is one label, with the mark in it.
        words = [word for line in marked[:500] for word in line.split()]
        are_pairs = all(word.count(mark) == 1 and word.strip(mark) == word for word in words)
        if not are_pairs or len(words) == len(marked[:500]):
            return mark
    return None


def find_separator(lines: Sequence[str], marks: str = "\t,;") -> str:
    """The mark that most lines with several events have. Labels may then hold spaces."""
    lines = [re.sub(r'"[^"]*"', "x", line) if '"' in line else line for line in lines]
    counts = {mark: sum(mark in line for line in lines) for mark in marks}
    best = max(counts, key=counts.__getitem__)
    if counts["\t"] >= counts[best] / 2:
        best = "\t"
    return best if counts[best] and _prevails(best, lines, " ") else " "


def _prevails(mark: str, lines: Sequence[str], rival: str) -> bool:
    """Whether more lines have `mark` than have only something that matches `rival`."""
    marked = [line for line in lines if mark in line]
    others = [line for line in lines if mark not in line and re.search(rival, line)]
    if len(marked) > len(others):
        return True
    # A lone label with spaces in it also turns up between marks; a run of spaced events does not.
    cells = {cell.strip() for line in marked for cell in line.split(mark)}
    return len(marked) > sum(line not in cells for line in others)
