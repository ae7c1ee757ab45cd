"""Tables that have a whole sequence in each row."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer import EventLog, counted
from epiminer_readers.cells import Cells
from epiminer_readers.coding import Codes, Numbering
from epiminer_readers.gathering import doubts, ordering
from epiminer_readers.gathering.case_values import (
    Membership,
    groups_of,
    weights_of,
)
from epiminer_readers.gathering.details import details_of
from epiminer_readers.gathering.filters import (
    leave_out_unwanted,
)
from epiminer_readers.gathering.ordering import Timing
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.lists import PADDING, Lists, split_lists
from epiminer_readers.tables.labels import Coded
from epiminer_readers.times.column import TimeColumn
from epiminer_readers.times.spellings import is_date

_STATELESS = PADDING | {"*", "%"}  # TraMineR's marks for a missing and a void state


def from_sequences(rows: Rows) -> EventLog:
    """A whole sequence a row. Rows that share a case, if the user named one, follow each other."""
    plan, reader = rows.plan, rows.reader
    case = plan.case if reader.case else []
    leave_out_unwanted(rows, case, plan.sequence or plan.events)
    for option in ("lifecycle", "lifecycle_column", "end", "templates"):
        rows.source.has_no_use_for(option, "each row is a whole sequence")
    lists, which, about = _in_cells(rows) if plan.sequence else _across_columns(rows)
    dates = None
    if plan.events and not plan.time and _are_dates(rows, lists):
        lists, dates = _steps_with_dates(rows, about)
    rows.leave_out(np.diff(lists.offsets)[which] == 0, "no events", "; a sequence needs one")
    if plan.sequence and plan.weight:
        cells = rows.coded(plan.sequence)
        is_total = cells.equals("total") | cells.equals("grand total")
        is_total[1:-1] = False
        rows.leave_out(is_total, "the total of the others")
    doubts.point_to_counts(rows)
    cases = rows.coded(plan.case) if plan.case else None
    is_id = cases is not None and _is_one_a_row(cases.codes[rows.kept])
    is_stream = bool(reader.case and not case and plan.time)
    timing = Timing()
    if is_stream or (case and not is_id and dates is None):
        timing = ordering.timing_of(rows)
    elif dates is None:
        reason = (
            "each row is a whole sequence, with no times in it (for one stream, add --case none)"
        )
        for option in ("time", "time_format", "date_order"):
            rows.source.has_no_use_for(option, reason)
    picked = np.flatnonzero(rows.kept)
    if timing.tiebreaks is not None:
        picked = picked[np.argsort(timing.tiebreaks[picked], kind="stable")]
    rows.source.check_count(int(np.diff(lists.offsets)[which[picked]].sum()))
    if dates is not None:
        dates = dates[np.repeat(rows.kept, np.diff(lists.offsets))]
    lists = lists.take(which[picked])
    if is_stream:
        members = Membership(picked, np.zeros(len(picked), np.int32), ["1"], "sequence")
    elif cases and (case or is_id):
        members = Membership(picked, cases.codes[picked] - 1, cases.texts[1:])
    else:
        numbers, noun = rows.places[picked].astype(np.int64), rows.table.place_noun
        members = Membership(picked, np.arange(len(picked), dtype=np.int32), numbers, noun)
    lengths, times, tiebreaks = np.diff(lists.offsets), lists.moments(), None
    if (is_stream or (case and not is_id)) and lists.together is not None:
        times = np.cumsum(~lists.together)
    if timing.times is not None:
        tiebreaks = np.arange(len(lists.codes)) if times is None else times
        times = np.repeat(timing.times[picked], lengths)
        if is_stream and plan.events:  # a row holds the events of one moment
            tiebreaks = (
                None if timing.tiebreaks is None else np.repeat(timing.tiebreaks[picked], lengths)
            )
    elif dates is not None:
        times = dates
    elif case and not is_id:
        ordering.point_to_other_orders(rows, picked, members.cases, timing)
    if times is None and lists.notation != "brackets":
        rows.source.has_no_use_for("ties", "it has no times")
    return EventLog(
        lists.codes,
        np.repeat(members.cases, lengths),
        times,
        labels=lists.labels,
        ids=members.ids,
        id_kind=members.noun,
        details=details_of(rows, plan.case if members.noun == "case" else [], about, timing),
        tiebreaks=tiebreaks,
        weights=weights_of(rows, members),
        groups=groups_of(rows, members, None),
    )


def _is_one_a_row(codes: Codes) -> bool:
    return bool(codes.min() > 0 and np.bincount(codes).max() == 1)


def _in_cells(rows: Rows) -> tuple[Lists, Codes, dict[str, str]]:
    """The distinct lists, which of them each row has, and what to tell of them."""
    column, title = rows.coded(rows.plan.sequence), rows.title(rows.plan.sequence)
    used = np.bincount(column.codes[rows.kept], minlength=len(column.texts)).tolist()
    texts = [text if count else "" for text, count in zip(column.texts, used, strict=True)]
    lists = split_lists(texts, rows.reader.sequence_separator)
    if np.diff(lists.offsets).max() == 1 and not rows.reader.case:
        rows.warn(
            f"each cell of {title!r} is a single event; name what stands between events with "
            "--sequence-separator, or for one event a row give --event"
        )
    return lists, column.codes, {"sequence": title, "events_between": lists.notation}


def _are_dates(rows: Rows, lists: Lists) -> bool:
    """Whether the cells say when their column's step took place."""
    some = lists.codes[:: len(lists.codes) // 200 + 1].tolist()
    dated = sum(is_date(lists.labels[code]) for code in some)
    return bool(
        some and (dated > len(some) / 2 or rows.reader.time_format or rows.reader.date_order)
    )


def _steps_with_dates(rows: Rows, about: dict[str, str]) -> tuple[Lists, NDArray[Any]]:
    """The names of the filled columns as each row's events, and the time of each."""
    reader, count = rows.reader, len(rows.kept)
    clock = TimeColumn(
        reader.time_format,
        reader.date_order,
        lambda problem, cell: rows.error(problem, None if cell is None else cell % count),
    )
    filled = []
    for column in (rows.coded([index]) for index in rows.plan.events):
        texts = ["" if text in _STATELESS else text for text in column.texts]
        clock.add(cells := Cells.of(texts).take(column.codes.astype(np.int64) * rows.kept))
        filled.append(cells.sizes > 0)
    times = clock.times()
    readable = times.readable.reshape(-1, count).T
    if (faulty := np.stack(filled, axis=1) & ~readable).any():
        rows.warn(
            f"left out {counted(int(faulty.sum()), 'cell')} of {about['events']!r} with no "
            f"readable time, such as {times.unreadable[:60]!r} (first: "
            f"{rows.place(int(faulty.any(axis=1).argmax()))})"
        )
    if times.doubt:
        rows.warn(f"{about['events']!r} {times.doubt}")
    about |= {"time": "their cells"} | ({"times": times.reading} if times.reading else {})
    names = [rows.title([index]) for index in rows.plan.events]
    offsets = np.append(0, np.cumsum(readable.sum(axis=1)))
    lists = Lists(names, readable.nonzero()[1].astype(np.int32), offsets)
    return lists, times.values.reshape(-1, count).T[readable]


def _across_columns(rows: Rows) -> tuple[Lists, Codes, dict[str, str]]:
    labels: Numbering[str] = Numbering({"": 0})
    columns: list[Coded] = [rows.coded([index]) for index in rows.plan.events]
    grid = np.stack(
        [
            labels.codes("" if text in _STATELESS else text for text in column.texts)[column.codes]
            for column in columns
        ],
        axis=1,
    )
    lists = Lists(list(labels), grid[grid > 0], np.append(0, np.cumsum((grid > 0).sum(axis=1))))
    first, last = rows.plan.events[:1], rows.plan.events[-1:]
    about = {"events": f"{rows.title(first)}..{rows.title(last)}"}
    return lists, np.arange(len(grid), dtype=np.int32), about
