"""What openpyxl does not tell of a workbook as it streams it."""

import re
from collections.abc import Callable
from typing import IO, Any
from xml.parsers import expat

from epiminer import Source

LAST_ROW = 1 << 20
"""No spreadsheet program has more rows."""


class SheetFacts:
    """Places are a row, counted from 1, and a column, counted from 0."""

    def __init__(self, xml: IO[bytes], source: Source, column_of: Callable[[str], int]) -> None:
        self.merged: dict[int, list[tuple[int, int]]] = {}
        """For each row, the column and the last row of the merged cells that start in it."""
        self.unstored: dict[int, list[int]] = {}
        """For each row, the columns with a formula whose value was never worked out."""
        self._zeros: dict[int, list[int]] = {}
        """For each column, the rows with a formula whose value is 0."""
        self._calculated: set[int] = set()
        self._source, self._column_of = source, column_of
        self._row, self._skipped = 0, -1
        self._cell: dict[str, str] = {}
        self._named = ""
        self._parser: Any = expat.ParserCreate(namespace_separator=" ")
        self._parser.StartElementHandler = self._start
        self._parser.ParseFile(xml)

    def distrust_zeros(self) -> None:
        """XlsxWriter stores 0 for each formula, unless the script gives it a value."""
        for column in self._zeros.keys() - self._calculated:
            for row in self._zeros[column]:
                self.unstored.setdefault(row, []).append(column)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        if tag == "c":
            self._cell = attributes
            if "r" in attributes:
                self._named, self._skipped = attributes["r"], 0
            else:
                self._skipped += 1
        elif tag == "f" and self._cell:
            self._watch_formula()
        elif tag == "row":
            self._start_row(int(float(attributes.get("r", self._row + 1))))
        elif tag == "mergeCell" and (ends := re.findall(r"([A-Z]+)\$?(\d+)", attributes["ref"])):
            start = self.merged.setdefault(int(ends[0][1]), [])
            start.append((self._column_of(ends[0][0]) - 1, int(ends[-1][1])))

    def _start_row(self, number: int) -> None:
        if number > LAST_ROW:
            raise self._source.error(
                f"it has a row numbered {number:,}, and {LAST_ROW:,} is the limit of a sheet; "
                "save it again, or as CSV"
            )
        if number <= self._row:  # openpyxl would pass it by
            raise self._source.error(f"row {number} comes after row {self._row}; save it again")
        self._row, self._named, self._skipped, self._cell = number, "", -1, {}

    def _watch_formula(self) -> None:
        """Only here are the ends of elements and their text worth a call each."""
        parser, texts = self._parser, list[str]()
        letters = self._named.rstrip("0123456789")
        column = (self._column_of(letters) - 1 if letters else 0) + self._skipped
        is_text, has_value = self._cell.get("t") == "str", False

        def end(tag: str) -> None:
            nonlocal has_value
            tag = tag.rpartition(" ")[2]
            if tag == "c":
                if not has_value:
                    self.unstored.setdefault(self._row, []).append(column)
                self._cell = {}
                parser.EndElementHandler = parser.CharacterDataHandler = None
            elif tag in ("v", "t"):
                value = "".join(texts).strip()
                has_value = is_text or bool(value)
                if value == "0":
                    self._zeros.setdefault(column, []).append(self._row)
                elif has_value:
                    self._calculated.add(column)
            texts.clear()

        parser.EndElementHandler, parser.CharacterDataHandler = end, texts.append
