"""The base class of the formats that have columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from epiminer import EventLog, InputError, Source
from epiminer_readers.gathering.event_logs import gathered
from epiminer_readers.tables.extracting import with_extracted
from epiminer_readers.tables.lookups import Lookup, with_joined
from epiminer_readers.tables.options import TableOptions
from epiminer_readers.tables.plan import case_columns
from epiminer_readers.tables.table import Table


class TableReader(TableOptions):
    """Define `table`, or `opened` if something must be closed afterwards."""

    _joinable: ClassVar[list[type["TableReader"]]] = []

    def __init_subclass__(cls, joinable: bool = False) -> None:
        """A format is `joinable` if the file of `--join` may have it."""
        if joinable:
            TableReader._joinable.append(cls)

    def table(self, source: Source) -> Table:
        raise NotImplementedError

    @contextmanager
    def opened(self, source: Source) -> Iterator[Table]:
        yield self.table(source)

    def read(self, source: Source) -> EventLog:
        with self.opened(source) as table:
            return self.log_of(table, source)

    def log_of(self, table: Table, source: Source) -> EventLog:
        return gathered(self, self._with_added_columns(table, source), source)

    def _with_added_columns(self, given: Table, source: Source) -> Table:
        def widened() -> Table | None:
            wider = given.widened()
            return wider and self._with_added_columns(wider, source)

        table = given
        for extraction in self.extract:
            table = with_extracted(table, extraction, self, source)
        for origin in self.join:
            if not (case := case_columns(self, table, source)):
                raise source.error("--join goes by the cases' ids; name their column with --case")
            lookup = self._lookup(origin, [table.names[index] for index in case])
            table = with_joined(table, case, lookup, source, self.warn)
        return table._replace(widened=widened)

    def _lookup(self, origin: object, case_names: list[str]) -> Lookup:
        with Source(origin) as source:
            if source.sample.lstrip()[:1] in ("{", "[", "<"):
                raise InputError(f"--join takes CSV, xlsx or Parquet; save {source.name} as one")
            readers = [kind(case=case_names) for kind in self._joinable]
            with max(readers, key=lambda it: it.detect(source)).opened(source) as table:
                return Lookup(table, case_names, source)
