"""A routine's outline in a table, with figures beside its steps."""

from collections.abc import Iterator

from epiminer import Result, Row, percent
from epiminer_writers.columns import Column, column_of
from epiminer_writers.kinds import durations
from epiminer_writers.routines.names import Names
from epiminer_writers.routines.outline import Line, outline
from epiminer_writers.routines.parts import Tree, parts_of
from epiminer_writers.table.paint import DIM, GAP, Paint
from epiminer_writers.wrapping import cells, wrapped_prose

_NARROWEST_STEP = 16
_MANY_DELAYS, _ALIKE = 5, 1.25
"""So many delays are said once, if none is above another by this factor."""


def outline_lines(result: Result, row: Row, name: Names, width: int, paint: Paint) -> Iterator[str]:
    """Figures that do not fit beside the steps go under them."""
    lines = outline(parts_of(row), name)
    columns, remarks = _columns(result, lines)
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


def _columns(result: Result, lines: list[Line]) -> tuple[list[Column], list[str]]:
    spelt = durations(result)

    def medians(title: str, figures: list[Tree | None]) -> Column:
        return column_of(title, [spelt(each["median"]) if each else "" for each in figures])

    shares = ["" if line.share is None else percent(line.share) for line in lines]
    columns = [column_of("taken", shares), medians("delay", [line.delay for line in lines])]
    columns += (
        medians(key, [(it.step or {}).get(key) for it in lines]) for key in ("waiting", "work")
    )
    delays, remarks = [line.delay["median"] for line in lines if line.delay], []
    if len(delays) >= _MANY_DELAYS and max(delays) <= _ALIKE * min(delays):
        del columns[1]
        ends = dict.fromkeys(map(spelt, (min(delays), max(delays))))
        remarks.append(f"each step has a delay of {' to '.join(ends)}")
    return [column for column in columns if any(column.texts)], remarks
