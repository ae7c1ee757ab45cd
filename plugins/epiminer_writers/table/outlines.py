"""A routine's outline in a table, with figures beside its steps."""

from collections.abc import Iterator

from epiminer import Result, Row, percent
from epiminer_writers.columns import Column, column_of
from epiminer_writers.kinds import durations
from epiminer_writers.routines.names import Names
from epiminer_writers.routines.outline import Line, outline
from epiminer_writers.routines.parts import parts_of
from epiminer_writers.table.paint import DIM, GAP, Paint
from epiminer_writers.wording import exception_lines
from epiminer_writers.wrapping import cells, wrapped_prose

_TIMES = {"delay": "delay", "waiting": "waiting", "work": "work", "again": "if again"}
_NARROWEST_STEP, _MOST_EXCEPTIONS = 16, 6
_MANY_DELAYS, _ALIKE = 5, 1.25
"""So many delays are said once, if none is above another by this factor."""


def outline_lines(result: Result, row: Row, name: Names, width: int, paint: Paint) -> Iterator[str]:
    """Figures that do not fit beside the steps go under them."""
    lines = outline(parts_of(row), name)
    columns, remarks = _columns(result, row, lines)
    # A heading with no figures may run on into the columns.
    bound = (line for n, line in enumerate(lines) if line.step or any(c.texts[n] for c in columns))
    widest = max(cells(line.indent + line.text) for line in bound)
    spilled: list[Column] = []
    while (room := width - sum(len(GAP) + c.width for c in columns)) < min(widest, _NARROWEST_STEP):
        spilled.insert(0, columns.pop())
    room = min(room, widest)

    def beside(text: str, figures: list[str]) -> str:
        padded = (" " * (c.width - cells(it)) + it for c, it in zip(columns, figures, strict=True))
        return GAP.join([text + " " * (room - cells(text)), *padded]).rstrip()

    if columns:
        yield paint(beside("", [column.title for column in columns]), DIM)
    for place, line in enumerate(lines):
        figures = [column.texts[place] for column in columns]
        own, indent = room if any(figures) else width, line.indent
        if cells(indent + line.text) > own:
            indent = indent[-max(own - _NARROWEST_STEP // 2, 2) :]
        first, *others = wrapped_prose(line.text, own - len(indent))
        yield beside(indent + first, figures)
        for text in (f"{c.title}: {c.texts[place]}" for c in spilled if c.texts[place]):
            others += [GAP + it for it in wrapped_prose(text, width - len(indent) - len(GAP))]
        yield from (" " * len(indent) + text for text in others)
    yield from (paint(line, DIM) for remark in remarks for line in wrapped_prose(remark, width))
    for place, text in enumerate(exception_lines(row, name, _MOST_EXCEPTIONS)):
        indent = GAP if place else ""
        yield from (indent + line for line in wrapped_prose(text, width - len(indent)))


def _columns(result: Result, row: Row, lines: list[Line]) -> tuple[list[Column], list[str]]:
    spelt = durations(result)

    shares = [_share(line, row) for line in lines]
    columns, remarks = [column_of("taken", shares)], []
    for key, title in _TIMES.items():
        medians = [it.step[key]["median"] if it.step and key in it.step else None for it in lines]
        known = [median for median in medians if median is not None]
        if len(known) >= _MANY_DELAYS and max(known) <= _ALIKE * min(known):
            ends = dict.fromkeys(map(spelt, (min(known), max(known))))
            remarks.append(f"{title}: {' to '.join(ends)} at each step")
        else:
            columns.append(column_of(title, ["" if it is None else spelt(it) for it in medians]))
    return [column for column in columns if any(column.texts)], remarks


def _share(line: Line, row: Row) -> str:
    """Within a branch or a loop it is not one of all occurrences, and says so."""
    if line.share is None:
        return ""
    return percent(line.share) + f" of {line.chances:,}" * (
        line.chances not in (0, row.occurrences)
    )
