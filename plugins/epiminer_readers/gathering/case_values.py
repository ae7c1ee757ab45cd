"""Columns with one value a case: its weight, and its group in a contrast."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer_readers.coding import Codes, Integers
from epiminer_readers.gathering.ordering import runs_backwards
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.tables.labels import Coded
from epiminer_readers.tables.names import pick_of
from epiminer_readers.times.stamps import LOCAL

_NO_VALUE = frozenset(["", "nan", "null", "n/a", "#n/a", "<na>", "nat", "-", "?", ".", "\\n"])
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_MOST_WEIGHT = 10**15


class Membership(NamedTuple):
    """Row `rows[i]` belongs to the case `ids[cases[i]]`."""

    rows: Integers
    cases: Codes
    ids: Sequence[str] | Integers
    noun: str = "case"


def weights_of(rows: Rows, members: Membership) -> Integers | None:
    if not rows.plan.weight:
        return None
    column, title = rows.coded(rows.plan.weight), rows.title(rows.plan.weight)
    numbers = np.array([_whole(text) for text in column.texts], np.int64)[column.codes]
    is_missing = _among(column, _NO_VALUE | {"na", "none"})
    if (wrong := (numbers < 0)[members.rows] & ~is_missing[members.rows]).any():
        row = int(members.rows[wrong.argmax()])
        raise rows.error(
            f"the weight {column.texts[column.codes[row]][:40]!r} in {title!r} is no whole number "
            f"from 0 to {_MOST_WEIGHT:.0e}; write it in plain digits, or give --weight another "
            "column",
            row,
        )
    firsts = _first_rows(members, ~is_missing)
    if (lacking := firsts[members.cases] < 0).any():
        problem = f"there is no weight in {title!r}; give each sequence one, such as 1"
        raise rows.error(problem, int(members.rows[lacking.argmax()]))
    _refuse_change(rows, members, rows.plan.weight, column, numbers, ~is_missing)
    weights = np.where(firsts < 0, 1, numbers[firsts])
    if weights.sum(dtype=float) > _MOST_WEIGHT:
        raise rows.error(f"the weights add up to over {_MOST_WEIGHT:.0e}; divide them all")
    return weights


def groups_of(rows: Rows, members: Membership, cases: Coded | None) -> list[str | None] | None:
    """Each case's value. With `cases`, rows that were left out can supply one that it lacks."""
    plan = rows.plan
    pick = pick_for_groups(rows)
    if not plan.group or pick == "start":
        return None
    if plan.group == plan.case and members.noun == "case":
        raise rows.error(
            f"--by {rows.title(plan.group)!r} is the column of case ids, so each group would be "
            "one case; give a column that says how a case ended"
        )
    column = _comparable(rows) if rows.source.group_is_ordered else rows.coded(plan.group)
    filled = ~_among(column, _NO_VALUE | _doubtful_words(column))
    if pick:
        firsts = picked_rows(rows, members, filled, pick)
    else:
        if _first_change(members, column.codes, filled) is not None:
            filled &= ~_among(column, {"na", "none"})
        _refuse_change(rows, members, plan.group, column, column.codes, filled)
        firsts = _first_rows(members, filled)
    if cases is not None and not pick and not rows.kept.all():
        named = np.flatnonzero(cases.codes)
        anywhere = _first_rows(Membership(named, cases.codes[named] - 1, members.ids), filled)
        lacking = members.cases[firsts[members.cases] < 0]
        firsts[lacking] = anywhere[lacking]
    return [column.texts[code] or None for code in (column.codes[firsts] * (firsts >= 0)).tolist()]


def pick_for_groups(rows: Rows) -> str:
    """Which value makes a case's group: its `first` or `last`, its `start`, or its only one."""
    if not rows.plan.group:
        return ""
    pick = pick_of(rows.table.names, rows.source.group_column or "")[0]
    is_start = rows.source.group_is_ordered and rows.is_time(rows.plan.group[0]) and pick != "last"
    return "start" if is_start else pick


def picked_rows(rows: Rows, members: Membership, filled: NDArray[np.bool_], pick: str) -> Integers:
    """Each case's `first` or `last` row with a value, in the order of its events, or -1."""
    order = np.arange(len(members.rows))
    if rows.plan.time:
        keys = [times.values[members.rows] for _, times in rows.times]
        is_in_file_order = len(keys) == 1 and (np.diff(members.rows) >= 0).all()
        if (
            is_in_file_order
            and not rows.table.is_ordered
            and runs_backwards(members.cases, keys[0])
        ):
            order = order[::-1]
        order = order[np.lexsort([key[order] for key in reversed(keys)])]
        filled = filled & rows.times[0][1].readable
    order = order[::-1] if pick == "last" else order
    return _first_rows(Membership(members.rows[order], members.cases[order], members.ids), filled)


def _comparable(rows: Rows) -> Coded:
    """The column of groups, with dates in ISO's spelling whatever their own."""
    (index,) = rows.plan.group
    column = None if index in rows.plan.time else rows.coded([index])
    if column and all(_NUMBER.fullmatch(it) or it.casefold() in _NO_VALUE for it in column.texts):
        return column
    times = rows.times_in(index)
    if column and (times.kind != LOCAL or not times.readable.any()):
        return column
    distinct, codes = np.unique(times.values, return_inverse=True)
    texts = ["", *map(str, distinct)]
    if column is None:
        return Coded(texts, ((codes + 1) * times.readable).astype(np.int32))
    # What is no date keeps its text, to be left out or refused as it would be among numbers.
    codes = np.where(
        times.readable, codes + 1, (column.codes + len(texts) - 1) * (column.codes > 0)
    )
    return Coded([*texts, *column.texts[1:]], codes.astype(np.int32))


def _doubtful_words(column: Coded) -> set[str]:
    """Which of NA and None stand for no value here. One can be a region, the other an answer."""
    others = [text for text in column.texts if text.casefold() not in {*_NO_VALUE, "na", "none"}]
    if all(_NUMBER.fullmatch(text) or text.lower() in ("true", "false") for text in others):
        return {"na", "none"}
    regions = {"EU", "EMEA", "APAC", "LATAM", "EUW", "SA", "AS", "US", "ZA"}
    return set() if regions & set(others) and all(map(str.isupper, others)) else {"na"}


def _among(column: Coded, words: frozenset[str] | set[str]) -> NDArray[np.bool_]:
    return np.array([text.casefold() in words for text in column.texts])[column.codes]


def _whole(text: str) -> int:
    """The weight that a text spells, or -1. In 1.000 the point may mark thousands."""
    if not _NUMBER.fullmatch(text) or re.fullmatch(r"[1-9][0-9]{0,2}\.000", text):
        return -1
    number = Decimal(text)
    return int(number) if 0 <= number <= _MOST_WEIGHT and number == int(number) else -1


def _first_rows(members: Membership, filled: NDArray[np.bool_]) -> Integers:
    """Each case's first row with a value, or -1."""
    firsts = np.full(len(members.ids), -1, np.int64)
    places = np.flatnonzero(filled[members.rows])[::-1]  # the last assignment stands
    firsts[members.cases[places]] = members.rows[places]
    return firsts


def _first_change(
    members: Membership, values: NDArray[np.integer], filled: NDArray[np.bool_]
) -> tuple[int, int, int] | None:
    """A case, and two of its rows with different values."""
    firsts = _first_rows(members, filled)[members.cases]
    differs = filled[members.rows] & (values[members.rows] != values[firsts])
    if not differs.any():
        return None
    place = differs.argmax()
    return int(members.cases[place]), int(firsts[place]), int(members.rows[place])


def _refuse_change(
    rows: Rows,
    members: Membership,
    indices: list[int],
    column: Coded,
    values: NDArray[np.integer],
    filled: NDArray[np.bool_],
) -> None:
    if (change := _first_change(members, values, filled)) is None:
        return
    case, first, second = change
    before, after = (column.texts[column.codes[row]][:40] for row in (first, second))
    remedy = "give --weight a column with one number a case"
    if indices is rows.plan.group:
        first_of, last_of = (f"{pick}:{rows.title(indices)}" for pick in ("first", "last"))
        remedy = f"give --by {first_of!r} or --by {last_of!r}, or use --by-event"
    raise rows.error(
        f"{rows.title(indices)!r} changes within {members.noun} {str(members.ids[case])!r}, from "
        f"{before!r} ({rows.place(first)}) to {after!r}; {remedy}",
        second,
    )
