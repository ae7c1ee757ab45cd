"""The reader of raw logs."""

import re
from collections import defaultdict

import numpy as np

from epiminer import EventLog, Source, counted
from epiminer_readers.gathering.reader import TableReader
from epiminer_readers.logs.columns import Columns
from epiminer_readers.logs.entries import Entries
from epiminer_readers.logs.ids import advice_on_ids
from epiminer_readers.logs.layouts import layouts_of
from epiminer_readers.logs.likeness import likeness
from epiminer_readers.logs.w3c import is_w3c, w3c_table

_LOOKED_AT = 5000
"""So many entries from the start show which ids would serve."""


class LogReader(TableReader):
    """A raw log, such as syslog or an access log, with the messages' templates as labels."""

    name = "log"

    def detect(self, source: Source) -> float:
        if is_w3c(source.sample):
            return 0.85
        given = self.given(source)
        # Only a table has columns with numbers.
        if any(re.fullmatch(r"\d+", name) for names in given.values() for name in names):
            return 0.0
        return likeness(source.sample)

    def read(self, source: Source) -> EventLog:
        if is_w3c(source.sample):
            log = self.log_of(w3c_table(source), source)
        else:
            log = self._from_entries(Entries(source, layouts_of(source)), source)
        if log.times is not None and log.tiebreaks is None:
            # Lines are written as things happen, so those of one second are in their true order.
            log.details["ties"] = "in order"
        return log

    def _from_entries(self, entries: Entries, source: Source) -> EventLog:
        if not len(entries.lines):
            raise source.error("it is empty; give a file with events in it")
        if entries.strays:
            self.warn(
                f"{source.name}: left out {counted(entries.strays, 'line')} before the first "
                f"entry, which is line {entries.lines[0] + 1}"
            )
        columns = Columns(entries, self.date_order)
        log = self.log_of(columns.table(), source)
        if clock := columns.clock:
            log.details |= {"times": clock.reading} if clock.reading else {}
            for doubt in clock.doubts:
                self.warn(f"{source.name}: 'time' {doubt}")
            if clock.took_order:
                source.idle_options.pop("date_order", None)
        if entries.joined:
            log.details["joined"] = f"{counted(entries.joined, 'line')} to the entry above"
        if "case" not in log.details and not self.case:
            self.warn(f"{source.name} is read as one stream; {self._advice(columns)}")
        return log

    def _advice(self, columns: Columns) -> str:
        header = [name for name in ("pid", "thread", "host") if name in columns.header]
        cells = defaultdict(list)
        for block in columns.entries.blocks():
            rows = np.arange(min(len(block.starts), _LOOKED_AT - block.rows.start))
            for name in ("line", *header):
                cells[name] += columns.texts(block, name, rows)
            if block.rows.stop >= _LOOKED_AT:
                break
        lines = cells.pop("line")
        return advice_on_ids(lines, columns.first_labels(len(lines)), cells)
