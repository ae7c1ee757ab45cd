"""Showing users' text, and numbers, to people."""

import json
import re
from math import inf

# Persian and emoji need the joiners, and neither can move a cursor.
_JOINERS = "\u200c\u200d"
_FORMULA = re.compile(r"(?![+-]?[0-9]+(\.[0-9]+)?$)\s*[=+\-@＝＋－＠]")
_SPLIT_OFF = re.compile(r';(?=[\s"]*+[=+\-@＝＋－＠])')
_UNITS = {"d": 86400, "h": 3600, "min": 60, "s": 1}
# Up to each limit, the seconds to which a duration is rounded.
_STEPS = ((600, 1), (86400, 60), (864000, 3600), (inf, 86400))
_encode = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, check_circular=False, default=str
).encode


def printable(text: str) -> str:
    r"""Spell out control and invisible characters as JSON escapes, so a terminal shows them.

    >>> print(printable("red\x1b[31m"))
    red\u001b[31m
    """
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() or char in _JOINERS else _escaped(char) for char in text
    )


def _escaped(char: str) -> str:
    return "\\u007f" if char == "\x7f" else json.dumps(char)[1:-1]


def json_text(value: object) -> str:
    """JSON on one line, with every script readable and nothing that could steer a terminal."""
    return printable(_encode(value))


def spreadsheet_text(text: str) -> str:
    """Printable text for a cell, behind an apostrophe if it would be taken for a formula.

    Where decimals take a comma, spreadsheets start a cell at each semicolon, even within quotes.

    >>> spreadsheet_text("=1+1"), spreadsheet_text("-1"), spreadsheet_text("x;=1+1")
    ("'=1+1", '-1', "x;'=1+1")
    """
    shown = _SPLIT_OFF.sub(";'", printable(text))
    return f"'{shown}" if _FORMULA.match(shown) else shown


def counted(number: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "case"), counted(1050, "case")
    ('1 case', '1,050 cases')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rounded(number: float) -> str:
    """A score or an expected support, to the precision worth reading.

    >>> [rounded(x) for x in (1234.56, 3.61, 0.0195, 2.5e-9, 0.0)]
    ['1235', '3.6', '0.019', '2.5e-09', '0']
    """
    if abs(number) >= 1000:
        return f"{number:.0f}"
    return f"{number:.1f}" if abs(number) >= 1 else f"{number:.2g}"


def percent(share: float) -> str:
    """A share, which reads as none or all only if it is.

    >>> [percent(x) for x in (0.384, 0.0361, 0.0004, 0, 0.997, 0.99999, 1)]
    ['38%', '3.6%', '<0.1%', '0%', '99.7%', '>99.9%', '100%']
    """
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1:
        return ">99.9%"
    return f"{share:.1%}" if 0 < share < 0.0995 or 0.99 < share < 1 else f"{share:.0%}"


def duration(amount: float, plain: bool = False) -> str:
    """Seconds in at most two units. If times are `plain` numbers, it stays a number.

    >>> [duration(x) for x in (5523, 3599.7, 90, 8.26, 0.004, 0, 200_000, 3e6)]
    ['1 h 32 min', '1 h', '1 min 30 s', '8.3 s', '4 ms', '0 s', '2 d 8 h', '35 d']
    >>> duration(5523, plain=True), duration(0.25, plain=True)
    ('5,523', '0.25')
    """
    if plain:
        return f"{amount:,.0f}" if abs(amount) >= 999.5 else f"{amount:.3g}"
    if amount < 0:
        return f"-{duration(-amount)}"
    for unit, part in ("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3):
        if 0 < amount < 999.5 * part:
            return f"{_few_digits(amount / part)} {unit}"
    if amount < 9.95:
        return f"{_few_digits(amount)} s"
    step = next(step for limit, step in _STEPS if round(amount / step) * step < limit)
    left, parts = round(amount / step) * step, []
    for unit, size in _UNITS.items():
        count, left = divmod(left, size)
        parts += [f"{count:,} {unit}"] if count else []
    return " ".join(parts)


def _few_digits(number: float) -> str:
    return f"{number:.0f}" if number >= 9.95 else f"{number:.2g}"


def moment(time: object) -> str:
    """One of a database's `times`, with no more digits than it has.

    >>> import numpy as np
    >>> moment(np.datetime64("2024-03-01T08:20:00", "ns")), moment(np.float64(1700000000))
    ('2024-03-01 08:20:00', '1700000000')
    """
    text = str(time).replace("T", " ")
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
