"""The options that apply to every input."""

from typing import Any

from epiminer.files.decoding import parse_encoding
from epiminer.files.source import MAX_LINE
from epiminer.files.unpacking import parse_size
from epiminer.options.durations import Span, parse_period, parse_span
from epiminer.plugin_system.component import Component
from epiminer.plugin_system.option import Option


def _parse_seed(given: object) -> int:
    if not str(given).isdecimal():
        raise ValueError("give a whole number, 0 or more")
    return int(str(given))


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
        "How to order simultaneous events. Default: keep the file's order, and warn.",
        choices=("keep", "shuffle"),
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
