"""From the rows of a table to an event log."""

from typing import Any

import numpy as np

from epiminer import EventLog, InputError, Source
from epiminer_readers.coding import Codes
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
from epiminer_readers.gathering.odd_labels import point_to_odd_labels, point_to_sequences_in_labels
from epiminer_readers.gathering.row_sequences import from_sequences
from epiminer_readers.gathering.rows import Rows
from epiminer_readers.gathering.work import Lifecycle, point_to_ends, until_ends
from epiminer_readers.lists import are_bracketed, split_lists
from epiminer_readers.tables.options import TableOptions
from epiminer_readers.tables.plan import plan_for
from epiminer_readers.tables.table import Table
from epiminer_readers.templating import templated


def gathered(reader: TableOptions, table: Table, source: Source) -> EventLog:
    rows = _rows_of(reader, table, source)
    if not rows.plan.sequence:
        source.has_no_use_for("sequence_separator", "no column is read with --sequence")
    log = from_sequences(rows) if rows.plan.has_whole_sequences else _from_events(rows)
    doubts.point_to_idle_columns(rows)
    point_to_odd_labels(rows, log)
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
    leave_out_unwanted(rows, chosen, plan.event)
    rows.leave_out(events.codes == 0, f"no label in {rows.title(plan.event)!r}")
    known = set(rows.source.templates.texts)
    are_templates = all(text in known for text in events.texts[1:])  # as those of a raw log
    if rows.reader.templates and not are_templates:
        count = int(rows.kept.sum())
        events = events.mapped(rows.kept, lambda texts: templated(texts, rows.source, count))
    elif not are_templates:
        point_to_sequences_in_labels(rows, events)
    lifecycle = Lifecycle(rows, events)
    timing = ordering.timing_of(rows)
    work, events = lifecycle.paired(cases, events, timing), lifecycle.labels(events)
    details = details_of(rows, chosen, {"event": rows.title(plan.event)}, timing)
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
    ordering.point_to_repeated_hour(rows, picked, codes)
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
