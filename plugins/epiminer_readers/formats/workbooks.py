"""Event logs in Excel workbooks."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

from epiminer import EpiminerError, EventLog, Option, Source, import_extra
from epiminer_readers.cells import text_of
from epiminer_readers.tables.headers import PREVIEW, Header, Row, find_header
from epiminer_readers.tables.names import listed
from epiminer_readers.tables.options import header_row_option
from epiminer_readers.tables.reader import TableReader
from epiminer_readers.tables.table import Batch, Table, batches_of


class XlsxReader(TableReader):
    """An event log in an Excel workbook, one event a row."""

    name = "xlsx"
    header_row = header_row_option()
    sheet: Option[str | None] = Option(
        None, "The sheet to read. Default: the one with an event log.", metavar="NAME"
    )

    def detect(self, source: Source) -> float:
        if not source.head.startswith(b"PK\x03\x04"):
            return 0.0
        from zipfile import ZipFile

        return 0.9 if "xl/workbook.xml" in ZipFile(source.binary()).namelist() else 0.0

    def read(self, source: Source) -> EventLog:
        openpyxl = import_extra("openpyxl", "xlsx")
        with warnings.catch_warnings():
            # It warns of styles and other features that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            with _refusing_damage(source):
                book = openpyxl.load_workbook(source.binary(), read_only=True, data_only=True)
            with closing(book):
                return self.log_of(self._table(book, source), source)

    def _table(self, book: Any, source: Source) -> Table:
        sheet, header = self._sheet(book, source)

        def batches(wanted: Sequence[int]) -> Iterator[Batch]:
            rows = islice(_rows(sheet, source), header.place, None)
            return batches_of((row for row in rows if "".join(row[1]).strip()), wanted)

        details = {"sheet": sheet.title, **header.details()}
        return Table(header.names, batches, [row for _, row in header.body], "row", details)

    def _sheet(self, book: Any, source: Source) -> tuple[Any, Header]:
        titles = [sheet.title for sheet in book.worksheets]
        if self.sheet is not None and self.sheet not in titles:
            raise source.error(f"--sheet {self.sheet!r} is no sheet; choose from {listed(titles)}")
        found = []
        for sheet in book.worksheets:
            if sheet.title == self.sheet or (self.sheet is None and sheet.sheet_state == "visible"):
                rows = list(islice(_rows(sheet, source), PREVIEW + (self.header_row or 0)))
                if header := find_header(rows, self.given, self.header_row):
                    found.append((sheet, header))
        if not found:
            raise source.error("it has no header row; check the file, --sheet or --header-row")
        most = max(len(header.roles) for _, header in found)
        best = [(sheet, header) for sheet, header in found if len(header.roles) == most]
        if len(best) > 1:
            rivals = listed([sheet.title for sheet, _ in best])
            raise source.error(f"several sheets can be the log; give --sheet one of {rivals}")
        return best[0]


def _rows(sheet: Any, source: Source) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a size that leaves out most of the rows
    with _refusing_damage(source):
        for number, cells in enumerate(sheet.iter_rows(), 1):
            yield number, ["" if cell.data_type == "e" else text_of(cell.value) for cell in cells]


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (EpiminerError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own checks through
        reason = str(error.__cause__ or error).partition("\n")[0][:100]
        raise source.error(f"it is no sound xlsx workbook ({reason}); save it again") from None
