"""The baskets of arulesSequences and SPADE."""

import re
from array import array

from epiminer import EventLog, Reader, Source
from epiminer_readers.coding import Numbering, cleaned
from epiminer_readers.words import check_line_count

_HEADER = re.compile(r"\W*sequence_?id\W+event_?id\W+size\b", re.IGNORECASE)


class BasketsReader(Reader):
    """One itemset a line, as arulesSequences reads them: sequence, time, size and items."""

    name = "baskets"

    def detect(self, source: Source) -> float:
        lines = source.sample.split("\n", 200)[:-1][:200]
        if lines and _HEADER.match(lines[0]):
            return 0.75 if len(lines) > 1 and _basket(lines[1]) else 0.0
        baskets = [_basket(line) for line in lines if line.strip()]
        moments = {basket[:2] for basket in baskets if basket}
        sizes = {len(basket[2]) for basket in baskets if basket}
        # A table with a column of ones fits too, but has more than spaces between its cells.
        if len(moments) < max(2, 0.9 * len(baskets)) or (sizes == {1} and "," in source.sample):
            return 0.0
        return 0.42 if len(sizes) > 1 or len({case for case, _ in moments}) < len(moments) else 0.0

    def read(self, source: Source) -> EventLog:
        check_line_count(source)
        ids: Numbering[str] = Numbering()
        labels: Numbering[str] = Numbering()
        events, cases, times = array("i"), array("i"), array("q")
        for number, line in enumerate(source.lines(), 1):
            if not line.strip() or (not events and _HEADER.match(line)):
                continue
            if (basket := _basket(line)) is None:
                raise source.error(
                    "it is no basket, which has a sequence, a time, a size and that many items; "
                    "correct it, or name another format with --from",
                    number,
                )
            case, time, items = basket
            events.extend(map(labels.__getitem__, items))
            cases.extend([ids[case]] * len(items))
            times.extend([time] * len(items))
            source.check_count(len(events))
        names = [cleaned(label) or label for label in labels]
        return EventLog(events, cases, times, labels=names, ids=list(ids))


def _basket(line: str) -> tuple[str, int, list[str]] | None:
    words = re.findall(r'"[^"]*"|[^\s,;]+', line) if re.search('[",;]', line) else line.split()
    if len(words) < 4 or words[2] != str(len(words) - 3):
        return None
    if not words[1].isdecimal() or len(words[1]) > 18:
        return None
    return words[0].strip('"'), int(words[1]), [word.strip('"') or word for word in words[3:]]
