"""From a raw log's lines to its events, with an account of what was assumed."""

from collections import defaultdict

import numpy as np

from epiminer import EventLog, Source, counted
from epiminer_readers.gathering.reader import TableReader
from epiminer_readers.logs.columns import Columns
from epiminer_readers.logs.entries import Entries
from epiminer_readers.logs.ids import ANY_ID, advice_on_ids
from epiminer_readers.logs.layouts import Layouts, layouts_of

_LOOKED_AT = 5000
"""So many entries from the start show which ids would serve."""


def log_in(source: Source, reader: TableReader) -> EventLog:
    def try_templates(first: Layouts) -> None:
        known = source.templates
        Columns(Entries(source, first), None).first_labels(0)
        source.templates = known

    needs_templates = not reader.event and not any(it.name == "event" for it in reader.extract)
    entries = Entries(source, layouts_of(source, try_templates if needs_templates else None))
    if not len(entries.lines):
        raise source.error("it is empty; give a file with events in it")
    if entries.strays:
        reader.warn(
            f"{source.name}: left out {counted(entries.strays, 'line')} before the first "
            f"entry, which is line {entries.lines[0] + 1}"
        )
    columns = Columns(entries, reader.date_order)
    log = reader.log_of(columns.table(), source)
    if clock := columns.clock:
        log.details |= {"times": clock.reading} if clock.reading else {}
        for doubt in clock.doubts:
            reader.warn(f"{source.name}: 'time' {doubt}")
        if clock.took_order:
            source.idle_options.pop("date_order", None)
    if entries.joined:
        log.details["joined"] = f"{counted(entries.joined, 'line')} to the entry above"
    if "case" not in log.details and not reader.case:
        advice = _advice(columns) if needs_templates else ANY_ID
        reader.warn(f"{source.name} is read as one stream; {advice}")
    return log


def _advice(columns: Columns) -> str:
    header = [name for name in ("pid", "thread", "host") if name in columns.header]
    cells = defaultdict[str, list[str]](list)
    for block in columns.entries.blocks():
        rows = np.arange(min(len(block.starts), _LOOKED_AT - block.rows.start))
        for name in ("line", *header):
            cells[name] += columns.texts(block, name, rows)
        if block.rows.stop >= _LOOKED_AT:
            break
    lines = cells.pop("line")
    return advice_on_ids(lines, columns.first_labels(len(lines)), cells)
