"""Opening a workbook with openpyxl, but with its texts whole and no entity expanded."""

from contextlib import suppress
from typing import IO, Any
from xml.etree.ElementTree import fromstring, iterparse
from xml.parsers import expat
from zipfile import ZipFile

from epiminer import Source, import_extra


class _PastProlog(Exception):
    pass


class _Archive(ZipFile):
    """Refuses a part with a DOCTYPE when it is opened. A picture may have one, but never is."""

    def __init__(self, source: Source) -> None:
        super().__init__(source.binary())
        self._source = source

    def open(self, name: Any, *given: Any, **named: Any) -> IO[bytes]:
        def stop(*_: object) -> None:
            raise _PastProlog

        def refuse(*_: object) -> None:
            raise self._source.error(
                "it has a DOCTYPE, which can define entities, and those are never expanded; "
                "a workbook needs none, so save it again"
            )

        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.StartDoctypeDeclHandler = stop, refuse
        with super().open(name) as file, suppress(_PastProlog, expat.ExpatError):
            parser.ParseFile(file)
        return super().open(name, *given, **named)


def opened_workbook(source: Source) -> tuple[Any, bool]:
    """The workbook, and whether it asks for its formulas to be calculated on opening."""
    excel = import_extra("openpyxl.reader.excel", "xlsx")
    text = import_extra("openpyxl.cell.text", "xlsx").Text
    reader = excel.ExcelReader(source.binary(), read_only=True, data_only=True)
    reader.archive = _Archive(source)

    def read_strings() -> None:
        """openpyxl's own deletes each `x005F_`, after which no one can tell what was escaped."""
        if (part := reader.package.find(excel.SHARED_STRINGS)) is not None:
            with reader.archive.open(part.PartName[1:]) as file:
                for _, node in iterparse(file):
                    if node.tag.endswith("}si"):
                        reader.shared_strings.append(text.from_tree(node).content)
                        node.clear()

    reader.read_strings = read_strings
    reader.read()
    # openpyxl takes the flag for set where it is missing.
    calculation = fromstring(reader.archive.read(reader.parser.workbook_part_name)).find(
        "{*}calcPr"
    )
    return reader.wb, calculation is not None and calculation.get("fullCalcOnLoad") in ("1", "true")
