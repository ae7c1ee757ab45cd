"""The table of `check`: the whole first, then what differs overall, and then the cases."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from epiminer import Check, Flagged, moment, printable, shortened
from epiminer_writers.table.paint import BOLD, DIM, GAP, Paint
from epiminer_writers.wrapping import cells, nested, wrapped_prose

_COMMONEST, _SHIFTS_OF_A_KIND, _REASONS = 8, 5, 3
_WIDEST_NAME, _WIDEST_TEMPLATE = 24, 48
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"')


def check_lines(result: Check, width: int, paint: Paint) -> Iterator[str]:
    yield from (paint(line, BOLD) for line in wrapped_prose(result.headline, width))
    for remark in result.remarks:
        yield from wrapped_prose(printable(remark), width)
    sheet = _Sheet(result, width)
    sections = {
        "Commonest reasons": sheet.commonest(),
        "What differs overall": sheet.shifts(),
        "Oddest first": sheet.cases(paint),
        "Routines": sheet.routines(),
    }
    for title, lines in sections.items():
        if section := list(lines):
            yield from ("", paint(title, BOLD), *section)


class _Sheet:
    def __init__(self, result: Check, width: int) -> None:
        self.result, self.width, self.rows = result, width, list(result.shown)
        self.short: dict[str, str] = {}
        if result.templates:
            texts = [reason.text for row in self.rows for reason in row.reasons]
            texts += [each.text for each in result.commonest] + [*map(str, result.routines)]
            texts += [each.text for each in result.shifts]
            self.short = shortened(_QUOTED.findall(" ".join(texts)), _WIDEST_TEMPLATE)

    def commonest(self) -> Iterator[str]:
        reasons = self.result.commonest[:_COMMONEST] if self.result.flagged > 1 else ()
        digits = max((len(f"{reason.cases:,}") for reason in reasons), default=0)
        for reason in reasons:
            yield from self._hanging(f"{GAP}{reason.cases:>{digits},}{GAP}", [reason.text])
        if reasons and (more := len(self.result.commonest) - len(reasons)):
            yield f"{GAP}and {more:,} more"

    def shifts(self) -> Iterator[str]:
        for _, alike in groupby(self.result.shifts, lambda shift: shift.kind):
            yield from self._hanging(GAP, _first([it.text for it in alike], _SHIFTS_OF_A_KIND))

    def cases(self, paint: Paint) -> Iterator[str]:
        result, widest = self.result, min(_WIDEST_NAME, self.width // 3)
        names = [_name(row, result) for row in self.rows]
        room = max((size for size in map(cells, names) if size <= widest), default=0)
        for row, name in zip(self.rows, names, strict=True):
            if cells(name) > room:
                yield from (GAP + line for line in wrapped_prose(name, self.width - len(GAP)))
                name = ""
            lead = GAP + name + " " * (room - cells(name)) + GAP
            yield from self._hanging(lead, _first([it.text for it in row.reasons], _REASONS))
        if self.rows and (more := result.flagged - sum(row.weight for row in self.rows)):
            is_listable = len(result) > len(self.rows) or result.settings.get("top")
            advice = "; --top all lists them" if is_listable else ""
            yield paint(f"{GAP}and {more:,} more{advice}", DIM)

    def routines(self) -> Iterator[str]:
        """Those that a reason or a shift is about."""
        result = self.result
        named = {it.routine for it in result.commonest} | {it.routine for it in result.shifts}
        digits = len(str(len(result.routines)))
        for number, routine in enumerate(result.routines, 1):
            if str(routine) in named or len(result.routines) == 1:
                lead = f"{GAP}{number:>{digits}}{GAP}"
                for line in nested(self._shortened(str(routine)), self.width - len(lead)):
                    yield lead + line
                    lead = " " * len(lead)

    def _hanging(self, lead: str, texts: Iterable[str]) -> Iterator[str]:
        indent = " " * cells(lead)
        for text in texts:
            for line in wrapped_prose(printable(self._shortened(text)), self.width - len(indent)):
                yield lead + line
                lead = indent

    def _shortened(self, text: str) -> str:
        return _QUOTED.sub(lambda found: f'"{self.short.get(found[1], found[1])}"', text)


def _name(row: Flagged, result: Check) -> str:
    name = printable(f"{result.id_kind} {row.case}" if row.case[:1].isdigit() else row.case)
    if row.unit != "case":
        place = f"events {row.start:,}-{row.start + len(row.events) - 1:,}"
        place = place if row.times is None else f"at {moment(row.times[0])}"
        name = place if result.input.get("sequences") == 1 else f"{name}, {place}"
    return name if row.weight == 1 else f"{name} ({row.weight:,} times)"


def _first(texts: Sequence[str], most: int) -> Sequence[str]:
    return texts if len(texts) <= most + 1 else [*texts[:most], f"and {len(texts) - most:,} more"]
