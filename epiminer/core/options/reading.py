"""The options that apply to every input."""

from typing import Any, Literal

from epiminer.core.files.cautions import caution
from epiminer.core.files.decoding import parse_encoding
from epiminer.core.files.source import MAX_EVENTS, MAX_LINE
from epiminer.core.files.unpacking import parse_size
from epiminer.core.options.durations import Span, parse_limit, parse_period, parse_span
from epiminer.core.plugin_system.component import Component
from epiminer.core.plugin_system.option import Option


def _parse_seed(given: object) -> int:
    if not str(given).isdecimal():
        raise ValueError("give a whole number, 0 or more")
    return int(str(given))


def _parse_count(given: object) -> int:
    digits = str(given).replace(",", "").replace("_", "")
    if not digits.isdecimal() or not 0 < int(digits) < 2**62:
        raise ValueError("give a whole number of events, 1 or more")
    return int(digits)


def _parse_recently(given: object) -> Span | Literal["all"]:
    try:
        return "all" if given == "all" else parse_limit(given)
    except ValueError as error:
        raise ValueError(f"{error}, or all") from None


class Reading(Component):
    """The options that apply to every format."""

    kind = "stage"
    name = "reading"

    from_: Option[Any] = Option(
        None,
        "The input's format. Default: by content.",
        parse=lambda given: given,
        metavar="FORMAT",
    )
    encoding: Option[str | None] = Option(
        None, "The text encoding. Default: by content.", parse=parse_encoding, metavar="NAME"
    )
    ignore: Option[tuple[str, ...]] = Option(
        (), "Leave out the events with this label.", multiple=True, metavar="LABEL"
    )
    ties: Option[str | None] = Option(
        None,
        "Simultaneous events keep the file's order, get a random one, or have none (strict). "
        "Default: keep, and warn; for discover, shuffle.",
        choices=("keep", "shuffle", "strict"),
    )
    within: Option[Span | None] = Option(
        None,
        "An occurrence ends at most this long after it starts, such as 1h.",
        parse=parse_limit,
        metavar="DURATION",
    )
    window: Option[int | None] = Option(
        None,
        "An occurrence lies within this many consecutive events.",
        parse=_parse_count,
        metavar="N",
    )
    merge_repeats: Option[Span | Literal["all"] | None] = Option(
        None,
        "Drop an event whose label came this recently, such as 30s; with all, if it was the "
        "one before.",
        parse=_parse_recently,
        metavar="DURATION|all",
    )
    seed = Option(0, "The seed for random choices.", parse=_parse_seed, metavar="N")
    split_gap: Option[Span | None] = Option(
        None,
        "Start a new sequence after a longer pause than this, such as 30min.",
        parse=parse_span,
        metavar="DURATION",
    )
    split_every: Option[Span | None] = Option(
        None,
        "Cut sequences by the clock, such as 1d, or by a number of events.",
        parse=parse_period,
        metavar="DURATION|N",
    )
    max_line = Option(
        MAX_LINE, "Refuse longer lines. Default: 256MB.", parse=parse_size, metavar="SIZE"
    )
    max_unpacked: Option[int | None] = Option(
        None,
        "Refuse a file that unpacks to more. Default: 200 times its size, within 256MB to 8GB.",
        parse=parse_size,
        metavar="SIZE",
    )
    max_events = Option(
        MAX_EVENTS,
        f"Refuse a file with more events or rows. Default: {MAX_EVENTS:,}.",
        parse=_parse_count,
        metavar="N",
    )

    def warn(self, message: str) -> None:
        caution(message)
