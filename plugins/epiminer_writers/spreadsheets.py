"""CSV: the rows, and the matrix of sequences by episodes."""

import re
from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import TextIO

import numpy as np

from epiminer import Check, Option, Result, Writer, counted, json_text, printable, spreadsheet_text
from epiminer_writers.blocks import blocks
from epiminer_writers.kinds import refuse_a_sample

_LARGE_MATRIX = 50_000_000
_BEFORE_A_FORMULA = re.compile(r';(?=[\s"]*[=+\-@＝＋－＠])')
_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_AFTER_A_SEMICOLON = re.compile(
    rf'{_BEFORE_A_FORMULA.pattern} (?:"(?P<quoted>(?:[^"\\]|\\.)*)"|(?P<bare>[^\s(),;{{}}#|]+))'
)


class Spreadsheet(Writer):
    bom = Option(False, "Start with a byte order mark, by which Excel knows UTF-8.")

    def begin(self, out: TextIO, header: list[str]) -> None:
        out.write("\ufeff" if self.bom else "")
        _write_lines(out, [header])

    def warn_of_escapes(self, texts: Iterable[str], noun: str) -> None:
        if changed := sum(spreadsheet_text(text) != text for text in texts):
            self.warn(
                f"escaped {counted(changed, noun)} that a spreadsheet or a terminal would run: "
                "a formula starts with ', and a control character is spelled out"
            )


class Csv(Spreadsheet):
    """One line a row, with a column for each ranker's score, expected support and model."""

    name = "csv"
    extensions = (".csv",)

    def write(self, result: Result, out: TextIO) -> None:
        names = result.columns()
        self.begin(out, list(map(printable, names)))
        for block in blocks(result):
            # A column such as `incomplete` may have values in only some of the blocks.
            columns, blank = block.to_columns(), [None] * len(block)
            cells = (map(_CELLS.get(name, _cell), columns.get(name, blank)) for name in names)
            _write_lines(out, zip(*cells, strict=True))

    def write_check(self, result: Check, out: TextIO) -> None:
        columns = result.to_columns()
        self.begin(out, list(columns))
        self.warn_of_escapes(set(columns["case"]), "id")
        self.warn_of_escapes(set(filter(None, columns["label"])), "label")
        for name in "case", "label", "routine", "text":
            safe = inert if name == "routine" else spreadsheet_text
            columns[name] = [text and safe(text) for text in columns[name]]
        _write_lines(out, zip(*columns.values(), strict=True))


class Matrix(Spreadsheet):
    """CSV with a line for each sequence and a column for each episode: 1 if it occurs, else 0."""

    name = "matrix"

    def write(self, result: Result, out: TextIO) -> None:
        refuse_a_sample(result, self.name)
        database = result.database
        if len(database) * len(result) > _LARGE_MATRIX:
            size = 2 * len(database) * len(result) // 10**6
            self.warn(f"the matrix takes {size:,} MB; --top K gives fewer columns")
        # The notation quotes a label with a space, so no episode can have the first column's name.
        header = [f"{database.id_kind} id", *(inert(str(row.episode)) for row in result)]
        ends: Iterable[str] = repeat("\n", len(database))
        if database.weights is not None:
            header.append(f"{database.id_kind} weight")
            ends = (f",{weight}\n" for weight in database.weights.tolist())
        self.begin(out, header)
        for name, cells, end in zip(database.ids, _matrix_lines(result), ends, strict=True):
            out.write(quoted_cell(spreadsheet_text(name)) + cells + end)
        self.warn_of_escapes(database.ids, "id")


def quoted_cell(text: str) -> str:
    """Printable text as a cell of CSV."""
    needs_quotes = not text or "," in text or '"' in text
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _write_lines(out: TextIO, lines: Iterable[Iterable[object]]) -> None:
    import csv

    csv.writer(out, lineterminator="\n").writerows(lines)


def _matrix_lines(result: Result) -> Iterator[str]:
    """Each sequence's cells, such as ",0,1". The matrix is held at one bit a cell."""
    database = result.database
    bits = np.zeros((len(database), (len(result) + 7) // 8), np.uint8)
    for column, row in enumerate(result):
        bits[database.matches(row.episode).sequences, column // 8] |= 128 >> column % 8
    line = np.frombuffer(bytearray(b",0" * len(result)), np.uint8)
    for packed in bits:
        line[1::2] = np.unpackbits(packed, count=len(result)) + ord("0")
        yield line.tobytes().decode()


def _cell(value: object) -> object:
    if isinstance(value, tuple | dict):
        return _unsplit(json_text(value))
    return inert(printable(value)) if isinstance(value, str) else value


def inert(notation: str) -> str:
    """Brackets stop a spreadsheet from seeing a formula, and leave the episode the same."""
    notation = _unsplit(notation)
    return notation if spreadsheet_text(notation) == notation else f"({notation})"


def _unsplit(text: str) -> str:
    """Some spreadsheets split at semicolons, so no formula may follow one.

    In a label, JSON and the notation can escape the semicolon. Between labels, as in a loop's way
    back, the label that follows goes in quotes with its first character escaped.
    """
    if not _BEFORE_A_FORMULA.search(text):
        return text
    text = _QUOTED.sub(lambda found: found[0].replace(";", "\\u003b"), text)
    return _AFTER_A_SEMICOLON.sub(_escaped_label, text)


def _escaped_label(found: re.Match[str]) -> str:
    label = found["quoted"] or found["bare"]
    return f'; "\\u{ord(label[0]):04x}{label[1:]}"' if label else found[0]


# A group's name is no notation, so brackets would change it.
_CELLS = {"favours": lambda name: name and spreadsheet_text(name)}
