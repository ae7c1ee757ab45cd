"""What an experiment gives: tables to print or store, and figures to draw."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epiminer.core.errors import EpiminerError, import_extra
from epiminer.core.files.whole_files import whole_file
from epiminer.core.messages import log
from epiminer.core.text import printable, rounded, spreadsheet_text

Record = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Findings:
    """Printing it gives the command's text."""

    tables: dict[str, list[Record]] = field(default_factory=dict)
    """All numbers, under the name of their CSV file."""
    figures: dict[str, Callable[[Any], None]] = field(default_factory=dict)
    """Each draws on a matplotlib figure."""
    page: list[str | list[Record]] = field(default_factory=list)
    """The paragraphs and tables to print."""

    def __repr__(self) -> str:
        from rich.console import Console
        from rich.text import Text

        out = io.StringIO()
        console = Console(file=out, width=80, color_system=None, force_jupyter=False)
        for part in self.page:
            console.print(Text(f"\n{printable(part)}") if isinstance(part, str) else _table(part))
        return "\n".join(line.rstrip() for line in out.getvalue().strip("\n").splitlines())

    def save(self, folder: str | os.PathLike[str], figures: str = "svg") -> None:
        """Write the tables as CSV, and the figures as "svg" or "png", or "none" of them."""
        prepare_folder(folder, figures)
        names = [f"{name}.csv" for name in self.tables]
        for name, records in zip(names, self.tables.values(), strict=True):
            with whole_file(Path(folder, name)) as out:
                cells = [records[0], *(record.values() for record in records)] if records else []
                csv.writer(out, lineterminator="\n").writerows(map(_inert, row) for row in cells)
        for name, draw in self.figures.items() if figures != "none" else ():
            from epiminer.experiments.figures import save_figure

            names.append(f"{name}.{figures}")
            with whole_file(Path(folder, names[-1]), binary=True) as out:
                save_figure(draw, out, figures)
        log.info(f"Wrote {', '.join(names)} to {os.fspath(folder)}")


def prepare_folder(folder: str | os.PathLike[str], figures: str) -> None:
    """Fail before the work, if its outcome could not be saved."""
    if figures != "none":
        import_extra("matplotlib", "plot")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EpiminerError(
            f"cannot make the folder {os.fspath(folder)}: {error.strerror}; choose another with -o"
        ) from error


def _inert(cell: object) -> object:
    return spreadsheet_text(cell) if isinstance(cell, str) else cell


def _table(records: list[Record]) -> Any:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    if not records:
        return Text("(none)")
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading in records[0]:
        is_text = any(isinstance(record[heading], str) for record in records)
        table.add_column(Text(heading), justify="left" if is_text else "right", overflow="fold")
    for record in records:
        table.add_row(*(Text(_shown(cell)) for cell in record.values()))
    return table


def _shown(cell: object) -> str:
    if isinstance(cell, float):
        return rounded(cell) if abs(cell) < 1e6 else f"{cell:.1e}"
    return "-" if cell is None else printable(str(cell))
