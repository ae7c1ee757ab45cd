"""Showing users' text, and numbers, to people."""

import json
import re

# Persian and emoji need the joiners, and neither can move a cursor.
_JOINERS = "\u200c\u200d"
_FORMULA = re.compile(r"(?![+-]?[0-9]+(\.[0-9]+)?$)\s*[=+\-@＝＋－＠]")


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


def spreadsheet_text(text: str) -> str:
    """Printable text for a cell, behind an apostrophe if it would be taken for a formula.

    >>> spreadsheet_text("=1+1"), spreadsheet_text("-1")
    ("'=1+1", '-1')
    """
    shown = printable(text)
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
