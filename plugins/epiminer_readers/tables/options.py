"""The options of the formats that have columns."""

from epiminer import Option, Reader
from epiminer_readers.coding import cleaned
from epiminer_readers.tables.names import Given

TIME_UNITS = ("seconds", "milliseconds", "microseconds", "nanoseconds", "excel", "numbers")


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
    return Option((), help, parse=lambda name: cleaned(str(name)), multiple=True, metavar="COLUMN")


class TableOptions(Reader):
    case = _column_option("The column of case ids, or none for one stream.")
    event = _column_option("The column of event labels; repeat it to join several.")
    time = _column_option("The column of times, or none for the file's order.")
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
        "Keep one lifecycle transition, such as complete; or label, to add it to the label; "
        "or all. Default: keep all, and warn.",
        metavar="TRANSITION",
    )

    @property
    def given(self) -> Given:
        return {"case": self.case, "event": self.event, "time": self.time}
