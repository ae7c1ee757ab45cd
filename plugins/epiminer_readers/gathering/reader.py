"""The base class of the formats that have columns."""

from epiminer import EventLog, Source
from epiminer_readers.gathering.event_logs import gathered
from epiminer_readers.tables.options import TableOptions
from epiminer_readers.tables.table import Table


class TableReader(TableOptions):
    """Define `table`."""

    def table(self, source: Source) -> Table:
        raise NotImplementedError

    def read(self, source: Source) -> EventLog:
        return self.log_of(self.table(source), source)

    def log_of(self, table: Table, source: Source) -> EventLog:
        return gathered(self, table, source)
