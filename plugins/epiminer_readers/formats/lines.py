"""One sequence a line."""

import re

import numpy as np

from epiminer import EventLog, Reader, Source
from epiminer_readers.coding import Numbering, cleaned, joined
from epiminer_readers.separators import NAMES, cells_of, separator_option
from epiminer_readers.words import Words, split_words


class LinesReader(Reader):
    """One sequence a line, with spaces, commas or tabs between events."""

    name = "lines"
    separator = separator_option()

    def detect(self, source: Source) -> float:
        return 0.1 if source.sample else 0.0

    def read(self, source: Source) -> EventLog:
        separator = self.separator
        if separator is None and _is_prose(source.sample):
            self.warn(
                f"{source.name} looks like prose, but is read as one sequence a line; "
                "pass --from text to get sentences of word stems"
            )
            separator = " "
        separator = separator or _find_separator(source.sample)
        words = split_words(source.blocks()) if separator == " " else _split_at(separator, source)
        filled = np.flatnonzero(np.diff(words.offsets))
        return EventLog(
            words.codes,
            labels=[cleaned(word) or word for word in words.vocabulary],
            offsets=np.append(words.offsets[filled], len(words.codes)),
            ids=filled + 1,
            id_kind="line",
            details={} if separator == " " else {"separator": NAMES.get(separator, separator)},
        )


def _find_separator(sample: str) -> str:
    """The mark that most lines with several events have. Labels may then hold spaces."""
    if not any(mark in sample for mark in "\t,;"):
        return " "
    lines = [re.sub(r'"[^"]*"', "x", line).strip() for line in sample.split("\n")[:500]]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t,;"}
    best = max(counts, key=counts.__getitem__)
    if counts["\t"] >= counts[best] / 2:
        best = "\t"
    spaced = sum(best not in line and " " in line for line in lines)
    # A lone label with spaces in it also turns up between marks; a run of spaced events does not.
    cells = {cell.strip() for line in lines if best in line for cell in line.split(best)}
    spaced -= sum(" " in line and line in cells for line in lines)
    return best if counts[best] > spaced else " "


def _split_at(separator: str, source: Source) -> Words:
    numbering: Numbering[str] = Numbering()
    codes, lengths = [], [0]
    for block in source.blocks():
        events: list[str] = []
        for line in block[:-1].decode().split("\n"):
            cells = next(cells_of([line], separator)) if '"' in line else line.split(separator)
            before = len(events)
            events += filter(None, map(str.strip, cells))
            lengths.append(len(events) - before)
        codes.append(numbering.codes(events))
    return Words(list(numbering), joined(codes), np.cumsum(lengths))


def _is_prose(sample: str) -> bool:
    """Whether it has sentences: a stop and a capital now and then, among mostly plain words."""
    start = sample[:8000]
    words = start.split()
    stops = len(re.findall(r"[^\W\d][.!?][\"'”’)]*(?:\s+[\"'“‘(]?[^\W\d_a-z]|\s*\Z)", start))
    plain = sum(word.isalpha() and word.islower() for word in words)
    return stops >= max(2, len(words) / 200) and plain > len(words) / 3
