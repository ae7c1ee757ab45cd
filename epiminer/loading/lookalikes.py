"""Python data that reads as sequences, but was probably meant as something else."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from numbers import Number
from typing import Any

import numpy as np

from epiminer.core.files.cautions import caution

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_AS_A_TABLE = "for a table, give a frame, or one list of dicts with the keys case, event and time"


def caution_of_rows(sequences: list[Any]) -> None:
    """As a database cursor gives them: `(case, label, time)`, or `(label, time)` in each case."""
    if _are_rows(sequences):
        caution(
            f"each list, such as {sequences[0]!r:.60}, looks like a row of a table, but is read as "
            f"a sequence; {_AS_A_TABLE}"
        )
    elif all(isinstance(it, list | tuple) for it in sequences) and _are_rows(
        step for sequence in sequences for step in sequence
    ):
        caution(
            "each inner list looks like one event with its time or other fields, but is read as "
            f"simultaneous events; {_AS_A_TABLE}"
        )


def caution_of_letters() -> None:
    caution(
        "the Series has no times or repeated case ids as its index, so each text in it is read as "
        "a sequence of letters; for one stream give [series.to_list()], and for a sequence of "
        "words in each text give series.str.split(' ')"
    )


def _are_rows(items: Iterable[Any]) -> bool:
    """Whether there are several, and each has the same mix of texts, numbers and dates."""
    rows = (item if isinstance(item, list | tuple) else () for item in items)
    first, second = next(rows, ()), next(rows, ())
    if len(first) != len(second):
        return False
    sorts = list(map(_sort_of, first))

    def agrees(row: Sequence[Any]) -> bool:
        pairs = zip(sorts, map(_sort_of, row), strict=True)
        return len(row) == len(sorts) and all(a == b for a, b in pairs if a and b)

    return len(set(sorts) - {None}) > 1 and agrees(second) and all(map(agrees, rows))


def _sort_of(cell: object) -> str | None:
    if isinstance(cell, str):
        return "date" if _ISO_DATE.match(cell) else "text"
    if isinstance(cell, date | np.datetime64):
        return "date"
    return "number" if isinstance(cell, Number) and cell == cell else None
