"""The built-in readers."""

from epiminer import Reader, hookimpl
from epiminer_readers.formats.baskets import BasketsReader
from epiminer_readers.formats.delimited import CsvReader
from epiminer_readers.formats.frames import FrameReader, ParquetReader
from epiminer_readers.formats.json_formats import JsonLinesReader, JsonReader
from epiminer_readers.formats.lines import LinesReader
from epiminer_readers.formats.numbered import SpmfReader, SqsReader
from epiminer_readers.formats.text import TextReader
from epiminer_readers.formats.workbooks import XlsxReader
from epiminer_readers.formats.xes import XesReader
from epiminer_readers.logs.reader import LogReader


@hookimpl
def epiminer_readers() -> list[type[Reader]]:
    sequences = [LinesReader, SpmfReader, SqsReader, JsonReader, JsonLinesReader, TextReader]
    tables = [CsvReader, XlsxReader, ParquetReader, XesReader, FrameReader]
    return [*sequences, *tables, BasketsReader, LogReader]
