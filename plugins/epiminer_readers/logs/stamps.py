"""Finding the time in a line, whose digits have all been turned into 0."""

import re
from typing import NamedTuple

from epiminer_readers.times.spellings import MONTHS, ZONES

DATED, YEARLESS, EPOCH_AND_DAY, EPOCH, CLOCK, UPTIME = range(6)
"""Kinds of time. From `EPOCH` on, other things look like them too."""
LEAP_YEAR = 2000
"""Stands in for a year that is not written."""

Span = tuple[int, int]
Recipe = tuple[Span | str, ...]
"""Parts of the line and glue, which together spell the time as a table would."""


class Stamp(NamedTuple):
    kind: int
    start: int
    end: int
    recipe: Recipe


_REACH = 240
_MONTH = f"(?i:{'|'.join(MONTHS)})[a-z]{{0,6}}"
_WEEKDAY = r"(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? )?"
_TIME = r"(?:00?:00?:00?(?:[.,:]0{1,9}(?![-/:]0))?|00\.00\.00(?:\.0{1,9})?)(?: ?[AP]M\b)?"
_ZONE = rf"(?:Z| ?[+-]00:?00|[+-]00| (?:{'|'.join(map(str.upper, ZONES))})(?:[+-]00:?00)?)?"
# Each has the groups that its recipe names, in that order.
_SPELLINGS: tuple[tuple[int, str, tuple[int | str, ...]], ...] = (
    (DATED, rf"(0000[-/.]00?[-/.]00?)(?:[-T_:]|,? +|\t)((?:{_TIME}|00:00){_ZONE})", (1, " ", 2)),
    (DATED, rf"(00?[-/.]00?[-/.](?:0000|00))(?:[-:]|,? +(?:- )?|\t)({_TIME}{_ZONE})", (1, " ", 2)),
    (DATED, rf"{_WEEKDAY}(00?[-/ ]{_MONTH}[-/ ](?:0000|00))[ :]({_TIME}{_ZONE})", (1, " ", 2)),
    (DATED, rf"{_WEEKDAY}({_MONTH} +00?,? 0000),? ({_TIME}{_ZONE})", (1, " ", 2)),
    (DATED, rf"(0000)[- ]({_MONTH})[- ]+(00?) ({_TIME}{_ZONE})", (2, " ", 3, " ", 1, " ", 4)),
    (DATED, rf"{_WEEKDAY}({_MONTH} +00?) ({_TIME})({_ZONE}) (0000)", (1, " ", 4, " ", 2, 3)),
    (DATED, rf"[IWEF]?(0{{8}}[-T_ ](?:{_TIME}|000000(?:\.0{{1,9}})?){_ZONE})", (1,)),
    (DATED, r"(00)(00)(00) (00)(00)(00)", (1, "-", 2, "-", 3, " ", 4, ":", 5, ":", 6)),
    (DATED, r"(00)(00)(00) +(00?:00:00)", (1, "-", 2, "-", 3, " ", 4)),
    (YEARLESS, rf"{_WEEKDAY}({_MONTH} +00?|00? {_MONTH}) ({_TIME})", (1, f" {LEAP_YEAR} ", 2)),
    (YEARLESS, rf"(?:[IWEF]|(?=00-))(00)-?(00) ({_TIME})", (f"{LEAP_YEAR}-", 1, "-", 2, " ", 3)),
    (YEARLESS, rf"(00)[/.](00) ({_TIME})", (1, "/", 2, f"/{LEAP_YEAR} ", 3)),
    (CLOCK, r"(00?:00:00(?:[.,]0{1,9}(?![-/:]0))?(?: ?[AP]M\b)?)", (1,)),
)
_WRITTEN = re.compile(
    rf"(?<![\w./+-])(?<!0:)(?=[0A-Z])"
    rf"(?:{'|'.join(f'(?P<s{at}>{it[1]})' for at, it in enumerate(_SPELLINGS))})(?!\.?\w)"
)
_EPOCH = re.compile(r"(?<![^\s\[(|=])0{10}(?:000|\.0{1,9})?(?![^\s\])|:])")
_UPTIME = re.compile(r"(?:<0{1,3}>)?\[ *(0{1,9}\.0{3,9})(?=\])")
# A line of a trace or a wrapped message can mention a time too, but in a sentence.
_PROSE = re.compile(
    r"\s+[^\s\[]|(?!(?i:trace|debug|info|warn|error|fatal))[^\s0\[|]+ +[a-z']+:? "
    r"|.*\b(?:at|on|since|until|from|to|after|before|is|was|of):? $"
)
_MOST_WORDS_BEFORE = 6


def stamp_in(line: str) -> Stamp | None:
    """The time in the line's header, if there is one."""
    if uptime := _UPTIME.match(line):
        return Stamp(UPTIME, 0, uptime.end(), (uptime.span(1),))
    written = _written(line)
    if written and written.kind == DATED:
        return written
    epoch = _EPOCH.search(line, 0, written.start if written else _REACH)
    if not epoch or not _is_header(line[: epoch.start()]):
        return written
    if written and written.kind == YEARLESS:
        return written._replace(kind=EPOCH_AND_DAY, recipe=(epoch.span(),))
    return Stamp(EPOCH, *epoch.span(), (epoch.span(),))


def _written(line: str) -> Stamp | None:
    found = _WRITTEN.search(line, 0, _REACH)
    if not found or not _is_header(line[: found.start()]):
        return None
    kind, _, parts = _SPELLINGS[int(str(found.lastgroup)[1:])]
    whole = found.lastindex or 0
    recipe = tuple([it if isinstance(it, str) else found.span(whole + it) for it in parts])
    return Stamp(kind, *found.span(), recipe)


def _is_header(before: str) -> bool:
    return not before or (len(before.split()) <= _MOST_WORDS_BEFORE and not _PROSE.match(before))
