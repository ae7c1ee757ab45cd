"""From the rows of a table to an event log."""

from typing import Any

import numpy as np

from epiminer import EventLog, InputError, Source
from epiminer_readers.coding import Codes, Numbering
from epiminer_readers.gathering import doubts, ordering
from epiminer_readers.gathering.case_values import (
    Membership,
    groups_of,
    pick_for_groups,
    weights_of,
)
from epiminer_readers.gathering.filters import keep_changes_of_status, keep_where
from epiminer_readers.gathering.ordering import Timing
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.gathering.work import Lifecycle, point_to_ends, until_ends
from epiminer_readers.lists import PADDING, Lists, are_bracketed, split_lists
from epiminer_readers.tables.labels import Coded
from epiminer_readers.tables.options import TableOptions
from epiminer_readers.tables.plan import plan_for
from epiminer_readers.tables.table import UNSTORED, Table

_STATELESS = PADDING | {"*", "%"}  # TraMineR's marks for a missing and a void state


def gathered(reader: TableOptions, table: Table, source: Source) -> EventLog:
    rows = _rows_of(reader, table, source)
    if not rows.plan.sequence:
        source.has_no_use_for("sequence_separator", "no column is read with --sequence")
    log = _from_sequences(rows) if rows.plan.has_whole_sequences else _from_events(rows)
    doubts.point_to_idle_columns(rows)
    for option in rows.options_in_use:
        source.idle_options.pop(option, None)
    return log


def _rows_of(reader: TableOptions, table: Table, source: Source) -> Rows:
    """Read again if columns that matter show up only after the first records."""
    try:
        plan = plan_for(reader, table, source)
        rows = Rows(reader, table, plan, source)
    except InputError:
        if (wider := table.widened()) is None:
            raise
        return _rows_of(reader, wider, source)
    if (wider := table.widened()) is None:
        return rows
    if plan_for(reader, wider, source) == plan:
        rows.table = wider
        return rows
    del rows
    return _rows_of(reader, wider, source)


def _from_events(rows: Rows) -> EventLog:
    """One event a row."""
    plan, chosen = rows.plan, doubts.fullest_case(rows)
    cases, events = rows.coded(chosen) if chosen else None, rows.coded(plan.event)
    _leave_out_faulty(rows, chosen, plan.event)
    rows.leave_out(events.codes == 0, f"no label in {rows.title(plan.event)!r}")
    doubts.point_to_sequences_in_labels(rows, events)
    lifecycle = Lifecycle(rows)
    timing = ordering.timing_of(rows)
    work, events = lifecycle.paired(cases, events, timing), lifecycle.labels(events)
    details = _details(rows, chosen, {"event": rows.title(plan.event)}, timing)
    if lifecycle.wanted not in (None, "all"):
        details["lifecycle"] = lifecycle.wanted
    if plan.end:
        work, details["end"] = until_ends(rows, timing), rows.title(plan.end)
    point_to_ends(rows)
    picked: Any = slice(None) if rows.kept.all() else np.flatnonzero(rows.kept)
    codes = cases.codes[picked] - 1 if cases else None
    if timing.times is not None and timing.tiebreaks is None:
        times = timing.times[picked]
        if rows.table.is_ordered:
            if not rows.reader.time and not rows.reader.case:
                ordering.point_to_overruled_order(rows, codes, times)
        elif ordering.may_run_backwards(codes, times) and ordering.runs_backwards(codes, times):
            picked, codes = np.flatnonzero(rows.kept)[::-1], None if codes is None else codes[::-1]
            details["rows"] = "newest first"
    ordering.point_to_other_orders(rows, picked, codes, timing)
    doubts.point_to_other_cases(rows, chosen, events)
    ids = cases.texts[1:] if cases else None
    if codes is not None and ids and _are_lists_of_cases(ids):
        picked, codes, ids = _in_each_case(rows, picked, codes, ids)
        cases = None
    weights = groups = None
    if plan.weight or plan.group:
        places = np.arange(len(rows.kept))[picked]
        members = Membership(places, np.zeros(len(places), np.int32), ["1"], "the one stream,")
        if codes is not None and ids is not None:
            members = Membership(places, codes, ids)
        weights, groups = weights_of(rows, members), groups_of(rows, members, cases)
    return EventLog(
        events.codes[picked],
        codes,
        None if timing.times is None else timing.times[picked],
        labels=events.texts,
        ids=ids,
        details=details,
        tiebreaks=None if timing.tiebreaks is None else timing.tiebreaks[picked],
        work=None if work is None else work[picked],
        weights=weights,
        groups=groups,
    )


def _leave_out_faulty(rows: Rows, case: list[int], content: list[int]) -> None:
    """All but rows without content, which each kind of table knows best."""
    if case or rows.plan.has_whole_sequences:
        again = rows.coded(content[:1]).equals(rows.title(content[:1]))
        if again.any():
            for index in [*case, *content[1:], *rows.plan.weight]:
                again &= rows.coded([index]).equals(rows.title([index]))
            rows.leave_out(again, "the header's names")
    if rows.table.has_formulas:
        for index in sorted(rows.plan.as_text(rows.reader, rows.source)):
            rows.leave_out(
                rows.coded([index]).equals(UNSTORED),
                f"a formula that has no stored value in {rows.title([index])!r}",
                "; open the workbook in a spreadsheet program, and save it",
            )
    keep_where(rows, case)
    keep_changes_of_status(rows)
    if case:
        rows.leave_out(rows.coded(case).codes == 0, f"no case in {rows.title(case)!r}")


def _are_lists_of_cases(ids: list[str]) -> bool:
    """Ids in braces, such as GUIDs, and a lone [7] are ids as they stand."""
    return are_bracketed(ids) and any(id_[1:2] in "\"'" or "," in id_ for id_ in ids)


def _in_each_case(
    rows: Rows, picked: Any, codes: Codes, texts: list[str]
) -> tuple[Any, Codes, list[str]]:
    """An event that lists several objects belongs to the case of each."""
    lists, places = split_lists(texts), np.arange(len(rows.kept))[picked]
    lengths = np.diff(lists.offsets)[codes]
    rows.source.check_count(int(lengths.sum()))
    is_empty = np.zeros(len(rows.kept), bool)
    is_empty[places[lengths == 0]] = True
    rows.leave_out(is_empty, f"no case in {rows.title(rows.plan.case)!r}")
    return np.repeat(places, lengths), lists.take(codes).codes, lists.labels


def _from_sequences(rows: Rows) -> EventLog:
    """A whole sequence a row. Rows that share a case, if the user named one, follow each other."""
    plan, reader = rows.plan, rows.reader
    case = plan.case if reader.case else []
    _leave_out_faulty(rows, case, plan.sequence or plan.events)
    for option in ("lifecycle", "lifecycle_column", "end"):
        rows.source.has_no_use_for(option, "each row is a whole sequence")
    lists, which, about = _in_cells(rows) if plan.sequence else _across_columns(rows)
    rows.leave_out(np.diff(lists.offsets)[which] == 0, "no events", "; a sequence needs one")
    if plan.sequence and plan.weight:
        cells = rows.coded(plan.sequence)
        is_total = cells.equals("total") | cells.equals("grand total")
        is_total[1:-1] = False
        rows.leave_out(is_total, "the total of the others")
    doubts.point_to_counts(rows)
    cases = rows.coded(plan.case) if plan.case else None
    is_id = cases is not None and _is_one_a_row(cases.codes[rows.kept])
    timing = Timing()
    if case and not is_id:
        timing = ordering.timing_of(rows)
    else:
        for option in ("time", "time_format", "date_order"):
            rows.source.has_no_use_for(option, "each row is a whole sequence, with no times in it")
    picked = np.flatnonzero(rows.kept)
    if timing.tiebreaks is not None:
        picked = picked[np.argsort(timing.tiebreaks[picked], kind="stable")]
    rows.source.check_count(int(np.diff(lists.offsets)[which[picked]].sum()))
    lists = lists.take(which[picked])
    if cases and (case or is_id):
        members = Membership(picked, cases.codes[picked] - 1, cases.texts[1:])
    else:
        numbers, noun = rows.places[picked].astype(np.int64), rows.table.place_noun
        members = Membership(picked, np.arange(len(picked), dtype=np.int32), numbers, noun)
    lengths, times, tiebreaks = np.diff(lists.offsets), lists.moments(), None
    if case and not is_id and lists.together is not None:
        times = np.cumsum(~lists.together)
    if timing.times is not None:
        tiebreaks = np.arange(len(lists.codes)) if times is None else times
        times = np.repeat(timing.times[picked], lengths)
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
        details=_details(rows, plan.case if members.noun == "case" else [], about, timing),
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


def _details(rows: Rows, case: list[int], about: dict[str, str], timing: Timing) -> dict[str, Any]:
    details = ({"case": rows.title(case)} if case else {}) | about
    details |= {key: value for key, value in timing.details.items() if key != "times"}
    if by := pick_for_groups(rows):
        details["by"] = by
    if rows.plan.weight:
        details["weight"] = rows.title(rows.plan.weight)
    return {**details, **timing.details, **rows.table.details}
