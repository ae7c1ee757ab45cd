"""Event logs in Excel workbooks."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from epiminer import EpiminerError, Option, Source, import_extra
from epiminer_readers.cells import text_of
from epiminer_readers.formats.sheet_xml import LAST_ROW, SheetFacts
from epiminer_readers.gathering.reader import TableReader
from epiminer_readers.tables.headers import PREVIEW, Header, Row, find_header, point_to_doubt
from epiminer_readers.tables.names import listed
from epiminer_readers.tables.options import header_row_option
from epiminer_readers.tables.table import UNSTORED, Batch, Table, batches_of


class XlsxReader(TableReader, joinable=True):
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

    @contextmanager
    def opened(self, source: Source) -> Iterator[Table]:
        import_extra("openpyxl", "xlsx")
        from epiminer_readers.formats.strict_workbooks import opened_workbook

        source.has_no_use_for("encoding", "it is no text file")
        with warnings.catch_warnings():
            # It warns of styles and other features that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            with _refusing_damage(source):
                book, is_uncalculated = opened_workbook(source)
            with closing(book):
                yield self._table(book, is_uncalculated, source)

    def _table(self, book: Any, is_uncalculated: bool, source: Source) -> Table:
        sheet, header = self._sheet(book, source)
        point_to_doubt(self, header, source)
        column_of = import_extra("openpyxl.utils", "xlsx").column_index_from_string
        with _refusing_damage(source), sheet._get_source() as xml:
            facts = SheetFacts(xml, source, column_of)
        if is_uncalculated:
            facts.distrust_zeros()

        def batches(wanted: Sequence[int]) -> Iterator[Batch]:
            rows = _rows(sheet, source, min_row=header.place + 1, max_col=len(header.names))
            return batches_of(_completed(rows, facts), wanted)

        details = {"sheet": sheet.title, **header.details()}
        preview = [row for _, row in header.body]
        has_formulas = bool(facts.unstored)
        return Table(header.names, batches, preview, "row", details, has_formulas=has_formulas)

    def _sheet(self, book: Any, source: Source) -> tuple[Any, Header]:
        titles = [sheet.title for sheet in book.worksheets]
        if self.sheet is not None and self.sheet not in titles:
            raise source.error(f"--sheet {self.sheet!r} is no sheet; choose from {listed(titles)}")
        found = []
        for sheet in book.worksheets:
            if sheet.title == self.sheet or (self.sheet is None and sheet.sheet_state == "visible"):
                last = PREVIEW + (self.header_row or 0)
                rows = list(_rows(sheet, source, max_row=min(last, LAST_ROW)))
                if header := find_header(rows, self.given(source), self.header_row):
                    found.append((sheet, header))
        if not found:
            raise source.error("it has no header row; check the file, --sheet or --header-row")
        most = max(len(header.roles) for _, header in found)
        best = [(sheet, header) for sheet, header in found if len(header.roles) == most]
        if len(best) > 1:
            rivals = listed([sheet.title for sheet, _ in best])
            raise source.error(f"several sheets can be the log; give --sheet one of {rivals}")
        return best[0]


def _rows(sheet: Any, source: Source, **bounds: int) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs state a size that leaves out most of the rows
    before = None
    with _refusing_damage(source):
        for number, cells in enumerate(sheet.iter_rows(**bounds), bounds.get("min_row", 1)):
            if cells is not before:  # one tuple stands for all rows that the file leaves out
                yield number, [_text(cell) for cell in cells]
            before = cells


def _text(cell: Any) -> str:
    text = "" if cell.data_type == "e" else text_of(cell.value)
    if "_x" in text:  # how a workbook spells a character that XML cannot hold
        text = re.sub("_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _completed(rows: Iterator[tuple[int, list[str]]], facts: SheetFacts) -> Iterator[Row]:
    """The rows that are not empty. Merged cells lend their value to each row that they span."""
    lent: dict[int, tuple[str, int]] = {}
    for number, cells in rows:
        for column in facts.unstored.get(number, ()):
            if column < len(cells):
                cells[column] = UNSTORED
        for column, last in facts.merged.get(number, ()):
            if column < len(cells):
                lent[column] = cells[column], last
        if "".join(cells).strip():
            for column, (text, last) in lent.items():
                if number <= last:
                    cells[column] = text
            yield number, cells


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (EpiminerError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own checks through
        if isinstance(error.__cause__, EpiminerError):
            raise error.__cause__ from None
        reason = str(error.__cause__ or error).partition("\n")[0][:100]
        raise source.error(f"it is no sound xlsx workbook ({reason}); save it again") from None
