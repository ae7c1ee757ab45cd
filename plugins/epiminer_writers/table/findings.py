"""The tables of `discover` and `contrast`: a pattern wraps in its column, beside its numbers."""

from collections.abc import Iterator
from typing import NamedTuple

from epiminer import Episode, Result
from epiminer_writers.columns import Column, column_of, number_columns
from epiminer_writers.kinds import is_variant, lag_texts, row_numbers
from epiminer_writers.table.paint import BOLD, DIM, GAP, Paint
from epiminer_writers.wording import asides
from epiminer_writers.wrapping import cells, nested, wrapped_prose

_NARROWEST_PATTERN = 24


class _Entry(NamedTuple):
    number: str
    notation: str
    lead: str = ""
    asides: tuple[str, ...] = ()


def findings_lines(result: Result, width: int, paint: Paint) -> Iterator[str]:
    rows = list(result)
    numbers = row_numbers(rows)
    entries = [
        _Entry(number, str(row.episode), "variant: " * is_variant(number), asides(result, row))
        for number, row in zip(numbers, rows, strict=True)
    ]
    digits = max(map(len, numbers))
    yield from _Grid("pattern", entries, number_columns(result, rows), digits, width).lines(paint)
    steps, medians, slowest = [], [], []
    for number, row in zip(numbers, rows, strict=True):
        # A variant has much the same steps as its row, and would bury it.
        lags = [] if is_variant(number) else lag_texts(result, row)
        for place, ((source, target), median, p90) in enumerate(lags):
            step = Episode.serial([row.episode.labels[source], row.episode.labels[target]])
            steps.append(_Entry("" if place else number, str(step)))
            medians.append(median)
            slowest.append(p90)
    if steps:
        columns = [column_of("median", medians), column_of("90% within", slowest)]
        yield ""
        yield from _Grid("how long each step takes", steps, columns, digits, width).lines(paint)


class _Grid:
    """The columns that fit. The others go on a line under each entry."""

    def __init__(
        self, title: str, entries: list[_Entry], columns: list[Column], digits: int, width: int
    ) -> None:
        self.title, self.entries, self.columns = title, entries, list(columns)
        self.margin, self.width = digits + len(GAP), width
        self.spilled: list[Column] = []
        widest = max(len(title), *(cells(entry.lead + entry.notation) for entry in entries))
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
            first, *others = nested(entry.notation, self.text_width, entry.lead, room)
            lead = paint(entry.number, DIM) + indent[len(entry.number) :]
            yield lead + self._aligned(first, [column.texts[place] for column in self.columns])
            yield from (indent + line for line in others)
            spilled = [f"{c.title}: {c.texts[place]}" for c in self.spilled if c.texts[place]]
            for aside in (*spilled, *entry.asides):
                for line in wrapped_prose(aside, room - len(GAP)):
                    yield indent + GAP + paint(line, DIM)

    def _aligned(self, text: str, numbers: list[str]) -> str:
        padded = [text + " " * (self.text_width - cells(text))]
        for number, column in zip(numbers, self.columns, strict=True):
            padded.append(" " * (column.width - cells(number)) + number)
        return GAP.join(padded).rstrip()
