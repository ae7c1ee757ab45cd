"""The options of the formats that have columns."""

import re
from os import PathLike
from typing import NamedTuple

from epiminer import Option, Reader, Source
from epiminer_readers.coding import cleaned
from epiminer_readers.separators import parse_mark
from epiminer_readers.tables.names import Given

TIME_UNITS = ("seconds", "milliseconds", "microseconds", "nanoseconds", "excel", "numbers")


class Condition(NamedTuple):
    column: str
    operator: str
    value: str

    @property
    def is_order(self) -> bool:
        return self.operator[0] in "<>"


class Extraction(NamedTuple):
    name: str
    pattern: str
    """It may start with a column's name and a colon, which only the table can tell."""


def _parse_condition(given: object) -> Condition:
    # A name or a value may hold < or >, so a sign with = in it comes first.
    sign = re.search("[<>!=]?=", str(given)) or re.search("[<>]", str(given))
    if not sign or not (column := cleaned(sign.string[: sign.start()])):
        raise ValueError("write COLUMN=VALUE, or compare with !=, <, <=, > or >=")
    return Condition(column, sign[0].replace("==", "="), cleaned(sign.string[sign.end() :]))


def _parse_extraction(given: object) -> Extraction:
    name, _, pattern = str(given).partition("=")
    if not pattern or not re.fullmatch(r"[\w :.-]+", cleaned(name)):
        raise ValueError(r"write NAME=REGEX or NAME=COLUMN:REGEX, as in request=req-\d+")
    return Extraction(cleaned(name), pattern)


def _parse_table(given: object) -> object:
    if not isinstance(given, str | PathLike) and not hasattr(given, "columns"):
        raise ValueError("give a path or a data frame")
    return given


def _parse_name(given: object) -> str:
    return cleaned(str(given))


def _one_column(help: str) -> Option[str | None]:
    return Option(None, help, parse=_parse_name, metavar="COLUMN")


def _parse_time_format(given: object) -> str:
    text = str(given)
    if text not in TIME_UNITS:
        from datetime import UTC, datetime

        try:
            datetime.strptime(datetime(2000, 1, 1, tzinfo=UTC).strftime(text), text)
        except Exception:  # a repeated directive fails deep inside `re`
            text = ""
        if "%" not in text:
            raise ValueError(f"give a pattern such as %d.%m.%Y, or one of {', '.join(TIME_UNITS)}")
    return text


def _parse_row(given: object) -> int:
    if not str(given).isdecimal():
        raise ValueError("give the number of a row, or 0 for none")
    return int(str(given))


def header_row_option() -> Option[int | None]:
    help = "The row with the columns' names, or 0 for none. Default: by content."
    return Option(None, help, parse=_parse_row, metavar="N")


def _column_option(help: str) -> Option[tuple[str, ...]]:
    help += " Default: by its name."
    return Option((), help, parse=_parse_name, multiple=True, metavar="COLUMN")


class TableOptions(Reader):
    case = _column_option("The column of case ids, or none for one stream.")
    event = _column_option("The column of event labels; repeat it to join several.")
    time = _column_option(
        "The column of times, or none for the file's order; repeat it to join a date "
        "and a time of day, or to order ties."
    )
    end: Option[tuple[str, ...]] = Option(
        (),
        "The column of times at which events ended, which tells work from waiting.",
        parse=_parse_name,
        multiple=True,
        metavar="COLUMN",
    )
    time_format: Option[str | None] = Option(
        None,
        f"A strptime pattern, or what numbers count: {', '.join(TIME_UNITS)}. Default: by content.",
        parse=_parse_time_format,
        metavar="FORMAT",
    )
    date_order: Option[str | None] = Option(
        None, "How to read 03/04/2024. Default: by content.", choices=("dmy", "mdy", "ymd")
    )
    lifecycle: Option[str | None] = Option(
        None,
        "Keep one lifecycle transition, such as complete; or once, for one event an activity; "
        "label, to add it to the label; or all. Default: all, and warn; for discover, learn and "
        "check, once.",
        metavar="TRANSITION",
    )
    lifecycle_column = _one_column("The column of lifecycle transitions. Default: by its name.")
    sequence = _one_column("The column that holds a whole sequence in each cell.")
    sequence_separator: Option[str | None] = Option(
        None,
        "What stands between the events in such a cell. Default: by content.",
        parse=parse_mark,
        metavar="MARK",
    )
    events: Option[tuple[str, ...]] = Option(
        (),
        "The columns across which each row holds a whole sequence.",
        parse=_parse_name,
        multiple=True,
        metavar="FIRST..LAST",
    )
    weight = _one_column("The column that says how many sequences each one counts as.")
    where: Option[tuple[Condition, ...]] = Option(
        (),
        "Keep only such rows, as in state=ALM, state!=ACK or 'time>=2024-03-01'. Repeatable.",
        parse=_parse_condition,
        multiple=True,
        metavar="COLUMN=VALUE",
    )
    extract: Option[tuple[Extraction, ...]] = Option(
        (),
        "Add a column with a pattern's first group, or its match, in the line or message; "
        "NAME=COLUMN:REGEX searches another column.",
        parse=_parse_extraction,
        multiple=True,
        metavar="NAME=REGEX",
    )
    templates = Option(False, "Make the labels the templates of the messages in --event.")
    join: Option[tuple[object, ...]] = Option(
        (),
        "Add this table's columns to the cases, by their id.",
        parse=_parse_table,
        multiple=True,
        metavar="FILE",
    )

    def given(self, source: Source) -> Given:
        """The columns that were named, which show where the header is."""
        ends = [end for run in self.events for end in run.split("..")]
        others = [*self.end, self.weight, self.lifecycle_column, source.group_column]
        return {
            "case": self.case,
            "event": list(filter(None, [*self.event, self.sequence, *ends])),
            "time": self.time,
            "other": list(filter(None, [*others, *(it.column for it in self.where)])),
        }

    def has_no_columns(self, source: Source, reason: str, *taken: str) -> None:
        """Say that the options for columns, but for those `taken`, have no effect here."""
        for option in sorted(TableOptions.declared_options().keys() - set(taken)):
            source.has_no_use_for(option, reason)
