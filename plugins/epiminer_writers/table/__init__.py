"""The table for people to read."""

import os
from dataclasses import replace
from typing import TextIO

from epiminer import Check, Option, Result, Writer
from epiminer_writers.kinds import kind_of
from epiminer_writers.table.checks import check_lines
from epiminer_writers.table.contrasts import plain_lines
from epiminer_writers.table.findings import findings_lines
from epiminer_writers.table.paint import Paint, coloured, plain
from epiminer_writers.table.ranking import RankingSheet
from epiminer_writers.wording import at_least, footnotes
from epiminer_writers.wrapping import wrapped, wrapped_prose

_PLAIN_WIDTH, _NARROWEST = 80, 40


class Table(Writer):
    """A table to read, with the significant rows starred. Long episodes wrap."""

    name = "table"
    width: Option[int | None] = Option(
        None,
        "The table's width in columns. By default the terminal's, or 80 without one.",
        parse=at_least(_NARROWEST),
        metavar="N",
    )

    def write(self, result: Result, out: TextIO) -> None:
        width, paint = _terminal(out) if out.isatty() else (_PLAIN_WIDTH, plain)
        width = self.width or width
        if result.differences is not None:
            lines = plain_lines(result, result.differences, width, paint)
            out.writelines(f"{line}\n" for line in lines)
            result = replace(result, remarks=result.remarks[1:])  # the first describes the groups
        rows, is_ranking = list(result), kind_of(result) == "ranking"
        if rows and is_ranking:
            out.writelines(f"{line}\n" for line in RankingSheet(result, rows, width).lines(paint))
        elif rows:
            out.writelines(f"{line}\n" for line in findings_lines(result, width, paint))
        if notes := footnotes(result, rows):
            out.write("\n" if rows else "")
            wrap = wrapped if is_ranking else wrapped_prose
            out.writelines(f"{line}\n" for note in notes for line in wrap(note, width))

    def write_check(self, result: Check, out: TextIO) -> None:
        width, paint = _terminal(out) if out.isatty() else (_PLAIN_WIDTH, plain)
        out.writelines(f"{line}\n" for line in check_lines(result, self.width or width, paint))


def _terminal(out: TextIO) -> tuple[int, Paint]:
    from rich.console import Console

    console = Console(file=out)
    colours = console.color_system and not console.legacy_windows and not os.getenv("NO_COLOR")
    return max(console.width, _NARROWEST), coloured if colours else plain
