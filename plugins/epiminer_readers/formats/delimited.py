"""Event logs in CSV and TSV."""

from io import StringIO
from itertools import islice

from epiminer import Source
from epiminer_readers.gathering.reader import TableReader
from epiminer_readers.separators import NAMES, separator_option
from epiminer_readers.tables.csv_rows import Records, numbered_rows
from epiminer_readers.tables.headers import PREVIEW, Header, find_header, likeness, point_to_doubt
from epiminer_readers.tables.names import Given, roles_in
from epiminer_readers.tables.options import header_row_option
from epiminer_readers.tables.table import Table
from epiminer_readers.words import check_line_count


class CsvReader(TableReader, joinable=True):
    """An event log in CSV or TSV, one event a row."""

    name = "csv"
    separator = separator_option()
    header_row = header_row_option()

    def detect(self, source: Source) -> float:
        if not source.sample:
            return 0.0
        given = self.given(source)
        named = any(given[role] for role in ("case", "event", "time"))
        asked = bool(named or self.weight or self.where or self.join) or self.header_row is not None
        return max([0.45 * asked, *(likeness(header) for _, header in self._headers(source))])

    def table(self, source: Source) -> Table:
        check_line_count(source)
        readings = self._headers(source)
        if not readings:
            next(source.blocks(), None)  # binary data gets its own message
            raise source.error("it has no header row; check the file or --header-row")
        separator, header = max(
            readings, key=lambda it: (len(it[1].roles), likeness(it[1]), len(it[1].names))
        )
        point_to_doubt(self, header, source)
        first = header.place + 1 + sum(name.count("\n") for name in header.names)
        details = header.details()
        if separator != ",":
            details["separator"] = NAMES.get(separator, separator)
        records = Records(source, separator, len(header.names), first)
        return Table(
            header.names, records.batches, [row for _, row in header.body], "line", details
        )

    def _headers(self, source: Source) -> list[tuple[str, Header]]:
        """The header that each possible separator gives."""
        count = PREVIEW + (self.header_row or 0)
        start = "".join(islice(StringIO(source.sample), count))
        separators = [mark for mark in ",;\t|" if mark in start]
        if not separators:
            words = start.lstrip().partition("\n")[0].split(maxsplit=50)[:50]
            # A sentence can hold such words as user and time too, but among many others.
            spaced = len(roles_in(words, self.given(source))) >= max(2, len(words) / 2)
            separators = [" " if spaced or _counts_columns(self.given(source)) else ","]
        headers = []
        for separator in [self.separator] if self.separator else separators:
            rows = list(islice(numbered_rows(StringIO(source.sample), separator), count))
            if header := find_header(rows, self.given(source), self.header_row):
                headers.append((separator, header))
        return headers


def _counts_columns(given: Given) -> bool:
    """Whether the user asks for a second column or a later one, by its number."""
    return any(name.isdecimal() and int(name) > 1 for names in given.values() for name in names)
