"""The table of `check`: the whole first, then what differs overall, and then the cases."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from epiminer import Check, Flagged, moment, printable
from epiminer_writers.table.paint import BOLD, DIM, GAP, Paint
from epiminer_writers.wrapping import cells, nested, wrapped_prose

_COMMONEST, _SHIFTS_OF_A_KIND, _REASONS, _WIDEST_NAME = 8, 5, 3, 24


def check_lines(result: Check, width: int, paint: Paint) -> Iterator[str]:
    yield from (paint(line, BOLD) for line in wrapped_prose(result.headline, width))
    for remark in result.remarks:
        yield from wrapped_prose(printable(remark), width)
    sections = {
        "Commonest reasons": _commonest(result, width),
        "What differs overall": _shifts(result, width),
        "Oddest first": _cases(result, width, paint),
        "Routines": _routines(result, width),
    }
    for title, lines in sections.items():
        if section := list(lines):
            yield from ("", paint(title, BOLD), *section)


def _commonest(result: Check, width: int) -> Iterator[str]:
    reasons = result.commonest[:_COMMONEST] if result.flagged > 1 else ()
    digits = max((len(f"{reason.cases:,}") for reason in reasons), default=0)
    for reason in reasons:
        yield from _hanging(f"{GAP}{reason.cases:>{digits},}{GAP}", [reason.text], width)
    if reasons and (more := len(result.commonest) - len(reasons)):
        yield f"{GAP}and {more:,} more"


def _shifts(result: Check, width: int) -> Iterator[str]:
    for _, alike in groupby(result.shifts, lambda shift: shift.kind):
        yield from _hanging(GAP, _first([it.text for it in alike], _SHIFTS_OF_A_KIND), width)


def _cases(result: Check, width: int, paint: Paint) -> Iterator[str]:
    rows = list(result.shown)
    names = [_name(row, result) for row in rows]
    room = max(
        (size for size in map(cells, names) if size <= min(_WIDEST_NAME, width // 3)), default=0
    )
    for row, name in zip(rows, names, strict=True):
        lead = GAP + name + " " * (room - cells(name)) + GAP
        if cells(name) > room:
            yield from _hanging(GAP, [name], width)
            lead = GAP + " " * room + GAP
        yield from _hanging(lead, _first([reason.text for reason in row.reasons], _REASONS), width)
    if rows and (more := result.flagged - sum(row.weight for row in rows)):
        advice = (
            "; --top all lists them"
            if len(result) > len(rows) or result.settings.get("top")
            else ""
        )
        yield paint(f"{GAP}and {more:,} more{advice}", DIM)


def _name(row: Flagged, result: Check) -> str:
    name = printable(f"{result.id_kind} {row.case}" if row.case[:1].isdigit() else row.case)
    if row.unit != "case":
        place = f"events {row.start:,}-{row.start + len(row.events) - 1:,}"
        place = place if row.times is None else moment(row.times[0])
        name = place if result.input.get("sequences") == 1 else f"{name}, {place}"
    return name if row.weight == 1 else f"{name} ({row.weight:,} times)"


def _routines(result: Check, width: int) -> Iterator[str]:
    """Those that a reason or a shift is about."""
    named = {each.routine for each in (*result.commonest, *result.shifts)}
    digits = len(str(len(result.routines)))
    for number, routine in enumerate(result.routines, 1):
        if str(routine) in named or len(result.routines) == 1:
            lead = f"{GAP}{number:>{digits}}{GAP}"
            for place, line in enumerate(nested(str(routine), width - len(lead))):
                yield (" " * len(lead) if place else lead) + line


def _first(texts: Sequence[str], most: int) -> Sequence[str]:
    return texts if len(texts) <= most + 1 else [*texts[:most], f"and {len(texts) - most:,} more"]


def _hanging(lead: str, texts: Iterable[str], width: int) -> Iterator[str]:
    indent = " " * cells(lead)
    for text in texts:
        for line in wrapped_prose(printable(text), width - len(indent)):
            yield lead + line
            lead = indent
