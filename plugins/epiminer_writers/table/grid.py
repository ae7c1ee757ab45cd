"""A table in which each pattern wraps in its column, beside its numbers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from epiminer_writers.columns import Column
from epiminer_writers.table.paint import BOLD, DIM, GAP, Paint
from epiminer_writers.wrapping import cells, nested, wrapped_prose

_NARROWEST_PATTERN = 24


class Entry(NamedTuple):
    number: str
    text: str
    """In the notation, unless it `is_prose`."""
    lead: str = ""
    asides: tuple[str, ...] = ()
    body: tuple[str, ...] = ()
    """Finished lines, which stand before the asides."""
    indent: str = ""
    is_prose: bool = False


class Grid:
    """The columns that fit. The others go on a line under each entry."""

    def __init__(
        self, title: str, entries: list[Entry], columns: list[Column], digits: int, width: int
    ) -> None:
        self.title, self.entries, self.columns = title, entries, list(columns)
        self.margin, self.width = digits + len(GAP), width
        self.spilled: list[Column] = []
        widest = max(
            len(title), *(cells(entry.indent + entry.lead + entry.text) for entry in entries)
        )
        while self.columns and self._room() < min(widest, _NARROWEST_PATTERN):
            self.spilled.insert(0, self.columns.pop())
        self.text_width = min(widest, self._room())

    def _room(self) -> int:
        return self.width - self.margin - sum(len(GAP) + column.width for column in self.columns)

    def lines(self, paint: Paint) -> Iterator[str]:
        titles = self._aligned(self.title, [column.title for column in self.columns])
        yield paint("#".ljust(self.margin) + titles, BOLD)
        indent = " " * self.margin
        for place, entry in enumerate(self.entries):
            room = self.width - self.margin
            taken = len(entry.indent)
            if entry.is_prose:
                lines = wrapped_prose(entry.text, self.text_width - taken)
            else:
                lines = nested(entry.text, self.text_width - taken, entry.lead, room - taken)
            first, *others = (entry.indent + line for line in lines)
            lead = paint(entry.number, DIM) + indent[len(entry.number) :]
            yield lead + self._aligned(first, [column.texts[place] for column in self.columns])
            yield from (indent + line for line in others)
            spilled = [f"{c.title}: {c.texts[place]}" for c in self.spilled if c.texts[place]]
            inner = indent + entry.indent + GAP
            yield from self._asides(spilled, inner, paint)
            yield from (inner + line for line in entry.body)
            yield from self._asides(entry.asides, inner, paint)
            if entry.body and place + 1 < len(self.entries):
                yield ""

    def _asides(self, texts: Sequence[str], indent: str, paint: Paint) -> Iterator[str]:
        for text in texts:
            for line in wrapped_prose(text, self.width - len(indent)):
                yield indent + paint(line, DIM)

    def _aligned(self, text: str, numbers: list[str]) -> str:
        padded = [text + " " * (self.text_width - cells(text))]
        for number, column in zip(numbers, self.columns, strict=True):
            padded.append(" " * (column.width - cells(number)) + number)
        return GAP.join(padded).rstrip()
