"""The reader of raw logs."""

import re

from epiminer import EventLog, Source
from epiminer_readers.gathering.reader import TableReader
from epiminer_readers.logs.w3c import is_w3c, w3c_table

_MARKUP = r"\s*(?:\{|<[?!A-Za-z]|\[\s*[\[{\"])"
_TABLE_HEAD = r"[^\s,;][^,;\n]{0,60}[,;]\S"
_SIGN = r"\d[:.]\d\d?[:.]\d|\d{6}|\d\d:\d\d|\.\d{3,9}\]|INFO|DEBUG|WARN|ERROR|info|INF\b"


class LogReader(TableReader):
    """A raw log, such as syslog or an access log, with the messages' templates as labels."""

    name = "log"

    def detect(self, source: Source) -> float:
        if is_w3c(source.sample):
            return 0.85
        given = self.given(source)
        # Only a table has columns with numbers.
        if any(re.fullmatch(r"\d+", name) for names in given.values() for name in names):
            return 0.0
        if not _may_be_log(source.sample):
            return 0.0
        # Every run asks every reader, and compiling the patterns of logs takes a while.
        from epiminer_readers.logs.likeness import likeness

        return likeness(source.sample)

    def read(self, source: Source) -> EventLog:
        if is_w3c(source.sample):
            log = self.log_of(w3c_table(source), source)
        else:
            from epiminer_readers.logs.reading import log_in

            log = log_in(source, self)
        if log.times is not None and log.tiebreaks is None:
            # Lines are written as things happen, so those of one second are in their true order.
            log.details["ties"] = "in order"
        return log


def _may_be_log(sample: str) -> bool:
    first = sample[:2000].partition("\n")[0]
    if re.match(_MARKUP, sample) or (re.match(_TABLE_HEAD, first) and not re.search(_SIGN, first)):
        return False
    return re.search(_SIGN, sample) is not None
