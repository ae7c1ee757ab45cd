"""The requests in a web server's log."""

import re

from epiminer_readers.logs.headers import Fields
from epiminer_readers.logs.stamps import Stamp

REQUEST = ("client", "user", "method", "path", "query", "status", "size", "referrer", "agent")

_QUOTED = r"[^\"\\]*(?:\\.[^\"\\]*)*"
_WHO = re.compile(r"(?:\S++ )??(?P<client>[^\s,]++)(?:, [^\s,]++)* \S++ (?P<user>\S++) \[")
_WHAT = re.compile(
    rf"\] \"(?P<message>{_QUOTED})\" (?P<status>000|-)(?: (?P<size>0+|-))?"
    rf"(?: \"(?P<referrer>{_QUOTED})\" \"(?P<agent>{_QUOTED})\")?"
)
_TARGET = re.compile(r"(?P<method>[A-Z]+) (?P<path>[^\s?#]++)(?:\?(?P<query>\S*))?")


def request_in(line: str, stamp: Stamp) -> Fields | None:
    """The columns of the common and the combined format, which Apache and nginx write."""
    what = _WHAT.match(line, stamp.end)
    who = what and _WHO.fullmatch(line, 0, stamp.start)
    if not (who and what):
        return None
    parts = [who, what, _TARGET.match(line, *what.span("message"))]
    return {
        name: part.span(name)
        for part in filter(None, parts)
        for name, cell in part.groupdict().items()
        if cell is not None and (cell != "-" or name == "message")
    }
