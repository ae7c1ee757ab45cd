"""One sequence a line."""

import re

import numpy as np

from epiminer import EventLog, Reader, Source
from epiminer_readers.coding import Growing, Numbering, all_cleaned
from epiminer_readers.misfits import misfit_of
from epiminer_readers.separators import (
    NAMES,
    cells_of,
    find_arrow,
    find_separator,
    separator_option,
)
from epiminer_readers.words import Words, split_words


class LinesReader(Reader):
    """One sequence a line, with spaces, commas or tabs between events."""

    name = "lines"
    separator = separator_option()

    def detect(self, source: Source) -> float:
        return 0.1 if source.sample else 0.0

    def read(self, source: Source) -> EventLog:
        source.has_no_use_for("ties", "it has no times")
        is_prose = self.separator is None and _is_prose(source.sample)
        separator = self.separator or (" " if is_prose else _separator_in(source.sample))
        words = split_words(source) if separator == " " else _split_at(separator, source)
        misfit = misfit_of(words, separator) if source.is_format_guessed else None
        if misfit and (not is_prose or "raw log" in misfit):
            self.warn(
                f"{source.name} is read as one sequence a line (--from lines accepts that), but "
                f"it looks like {misfit}"
            )
        elif is_prose:
            self.warn(
                f"{source.name} looks like prose, but is read as one sequence a line; "
                "pass --from text to get sentences of word stems"
            )
        elif self.separator is None and (other := _later_separator(words, separator)):
            self.warn(
                f"{source.name} is split at {NAMES.get(separator, separator)!r} as its first lines "
                f"suggest, but line {other[0]} and many others have {other[1]!r}; write all lines "
                "in one way, or choose with --separator"
            )
        labels = all_cleaned(words.vocabulary)
        if not all(labels):
            labels = [label or word for label, word in zip(labels, words.vocabulary, strict=True)]
        filled = np.flatnonzero(np.diff(words.offsets))
        return EventLog(
            words.codes,
            labels=labels,
            offsets=np.append(words.offsets[filled], len(words.codes)),
            ids=filled + 1,
            id_kind="line",
            details={} if separator == " " else {"separator": NAMES.get(separator, separator)},
        )


def _separator_in(sample: str) -> str:
    lines = [line.strip() for line in sample.split("\n")[:500]]
    return find_arrow(lines) or find_separator(lines)


def _later_separator(words: Words, separator: str) -> tuple[int, str] | None:
    """A line after the first few, and the other separator that it and its neighbours have."""
    for start in range(500, len(words.offsets) - 50, max(len(words.offsets) // 20, 50)):
        lines = [separator.join(words.row(line)) for line in range(start, start + 50)]
        other = find_arrow(lines) or find_separator(lines)
        if other not in (separator, " ") and sum(other in line for line in lines) > 25:
            return start + 1 + next(n for n, line in enumerate(lines) if other in line), other
    return None


def _split_at(separator: str, source: Source) -> Words:
    numbering: Numbering[str] = Numbering()
    codes, lengths = Growing(), [0]
    for block in source.blocks():
        events: list[str] = []
        for line in block[:-1].decode().split("\n"):
            quoted = '"' in line and len(separator) == 1
            cells = next(cells_of([line], separator)) if quoted else line.split(separator)
            before = len(events)
            events += filter(None, map(str.strip, cells))
            lengths.append(len(events) - before)
        codes.add(numbering.codes(events))
        source.check_count(len(codes))
        source.check_count(len(lengths) - 1, "line")
    return Words(list(numbering), codes.array(), np.cumsum(lengths))


def _is_prose(sample: str) -> bool:
    """Whether it has sentences: a stop and a capital now and then, among mostly plain words."""
    start = sample[:8000]
    words = start.split()
    stops = len(re.findall(r"[^\W\d][.!?][\"'”’)]*(?:\s+[\"'“‘(]?[^\W\d_a-z]|\s*\Z)", start))
    plain = sum(word.isalpha() and word.islower() for word in words)
    return stops >= max(2, len(words) / 200) and plain > len(words) / 3
