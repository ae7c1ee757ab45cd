"""The tables of `discover` and `contrast`."""

from collections.abc import Iterator
from dataclasses import replace

from epiminer import Result, Row, counted, printable
from epiminer_writers.columns import number_columns
from epiminer_writers.kinds import is_variant, row_numbers
from epiminer_writers.routines.names import Names, labels_of
from epiminer_writers.routines.parts import has_branches
from epiminer_writers.table.grid import Entry, Grid
from epiminer_writers.table.outlines import outline_lines
from epiminer_writers.table.paint import BOLD, DIM, GAP, Paint
from epiminer_writers.table.times import time_lines
from epiminer_writers.wording import asides
from epiminer_writers.wrapping import wrapped_prose

_MOST_SAMPLES, _LONGEST_SAMPLE = 12, 300


def findings_lines(result: Result, width: int, paint: Paint) -> Iterator[str]:
    rows, name = list(result), Names(result)
    numbers = row_numbers(rows)
    digits = max(map(len, numbers))

    def entry(number: str, row: Row) -> Entry:
        if not has_branches(row):
            return Entry(
                number,
                str(name.episode(row.episode)),
                "variant: " * is_variant(number),
                asides(result, row, name),
            )
        body = outline_lines(result, row, name, width - digits - 2 * len(GAP), paint)
        title = f"a routine of {counted(len(labels_of(row)), 'step')}"
        return Entry(
            number, title, "", asides(result, replace(row, exceptions=()), name), tuple(body)
        )

    entries = [*map(entry, numbers, rows)]
    yield from Grid("pattern", entries, number_columns(result, rows), digits, width).lines(paint)
    yield from time_lines(result, numbers, name, width, paint)
    yield from _sample_lines(result, numbers, width, paint)


def _sample_lines(result: Result, numbers: list[str], width: int, paint: Paint) -> Iterator[str]:
    """For templates: what the steps of the first rows look like in the log."""
    samples, digits = result.database.templates.samples, max(map(len, numbers))
    first_rows: dict[str, str] = {}
    for number, row in zip(numbers, result, strict=True):
        first_rows |= {x: number for x in labels_of(row) if x in samples and x not in first_rows}
    if not first_rows:
        return
    title = "a line of the log for each step"
    if len(first_rows) > _MOST_SAMPLES:
        title = f"a line for {_MOST_SAMPLES} of the {len(first_rows):,} steps"
    yield from ("", paint("#".ljust(digits) + GAP + title, BOLD))
    for label, number in [*first_rows.items()][:_MOST_SAMPLES]:
        text = printable(samples[label])
        text = text if len(text) <= _LONGEST_SAMPLE else f"{text[:_LONGEST_SAMPLE]}…"
        for place, line in enumerate(wrapped_prose(text, width - digits - len(GAP))):
            yield (" " * digits if place else paint(number.ljust(digits), DIM)) + GAP + line
