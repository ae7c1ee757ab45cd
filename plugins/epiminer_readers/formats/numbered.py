"""The formats of other miners, in which events are numbers: SPMF and SQS."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from epiminer import EventLog, Option, Reader, Source, counted
from epiminer_readers.coding import Integers, cleaned
from epiminer_readers.words import Words, split_words

_COMMENT = re.compile(rb"^[ \t]*[@%].*|#.*", re.MULTILINE)
_ITEM_NAME = re.compile(r"\s*@ITEM\s*=\s*(\d+)\s*=(.*)")
_NUMBERED_NAME = re.compile(r"(?:@ITEM=)?(-?\d+)(?:\s*[=,;:]|\s)(.*\S.*)")
_TIMED_LINE = re.compile(rb"^([^|\n]*+)\|[ \t]*+(\d{1,18})[ \t]*+$", re.MULTILINE)
_EVENT, _MINUS_ONE, _MINUS_TWO, _TIME = range(4)


class _NumberedReader(Reader):
    labels: Option[Path | None] = Option(
        None, "A file that names the numbers, one name a line.", parse=Path, metavar="FILE"
    )
    first_number = 0
    """The number of the first line in a file of names, where the data does not show it."""

    def _words(
        self, source: Source, allowed: str, respelt: Callable[[bytes], bytes] = bytes
    ) -> tuple[Words, NDArray[np.int8], list[str]]:
        """The words outside comments, the kind of each distinct one, and the labels for them."""
        comments: list[bytes] = []
        words = split_words(
            source, map(respelt, _without_comments(source.blocks(), comments)), b"-<"
        )
        kinds = np.zeros(len(words.vocabulary), np.int8)
        for code, word in enumerate(words.vocabulary):
            if word.isdecimal():
                continue
            if not re.fullmatch(allowed, word):
                raise source.error(
                    f"{word[:40]!r} has no meaning in the {self.name} format; correct it, or "
                    "name another format with --from",
                    words.line_of(code),
                )
            kinds[code] = {"-1": _MINUS_ONE, "-2": _MINUS_TWO}.get(word, _TIME * (word[0] == "<"))
        matches = (_ITEM_NAME.match(comment.decode()) for comment in comments)
        names = self._unambiguous(source, [(match[1], match[2]) for match in matches if match])
        if self.labels:
            names = self._names_in_file(self.labels, source, words)
        return words, kinds, [names.get(word) or word for word in words.vocabulary]

    def _names_in_file(self, path: Path, source: Source, words: Words) -> dict[str, str]:
        with Source(path) as file:
            lines = [line.strip() for line in file.text().rstrip().split("\n")]
        numbers = [word for word in words.vocabulary if word.isdecimal()]
        pairs = [_NUMBERED_NAME.fullmatch(line) for line in lines if line and line[:5] != "@CONV"]
        if all(pairs):
            names = self._unambiguous(file, [(pair[1], pair[2]) for pair in pairs if pair])
        else:
            first = 0 if "0" in numbers else 1 if str(len(lines)) in numbers else self.first_number
            self.note(f"The first line of {file.name} names number {first}")
            names = self._unambiguous(file, [(str(n), name) for n, name in enumerate(lines, first)])
        if missing := [number for number in numbers if not names.get(number)]:
            raise source.error(
                f"{file.name} has no name for {missing[0]} ({counted(len(missing), 'number')} "
                "in all); give --labels the file that belongs to this data",
                words.line_of(words.vocabulary.index(missing[0])),
            )
        return names

    def _unambiguous(self, source: Source, pairs: list[tuple[str, str]]) -> dict[str, str]:
        names: dict[str, str] = {}
        for number, name in pairs:
            if names.setdefault(number, cleaned(name)) != cleaned(name):
                raise source.error(
                    f"number {number} is named both {names[number]!r} and {cleaned(name)!r}; "
                    "keep one, or give the parts as separate files"
                )
        given = list(filter(None, names.values()))
        if repeats := len(given) - len(set(given)):
            self.warn(
                f"{source.name} repeats a name {counted(repeats, 'time')}; "
                "numbers with the same name are one label"
            )
        return names


class SpmfReader(_NumberedReader):
    """SPMF sequences: -1 ends an itemset and -2 a sequence."""

    name = "spmf"
    first_number = 1

    def detect(self, source: Source) -> float:
        words = _first_words(source)
        closed = ("-1", "-2") in pairwise(words)
        if closed or "@ITEM=" in source.sample[:2000]:
            return 0.8
        if _ends_lines_with_itemsets(source.sample):
            return 0.55
        if _is_timed_stream(source.sample):
            return 0.42  # below a table whose columns are named
        numbers = all(re.fullmatch(r"\d+|-[12]|<\d+>", word) for word in words)
        return 0.6 if numbers and "-1" in words and re.search(r"\s-2\s*\n", source.sample) else 0.0

    def read(self, source: Source) -> EventLog:
        if any("|" in word for word in _first_words(source)):
            return self._stream(source)
        words, kinds, labels = self._words(source, r"-[12]|<\d{1,18}>|\w[\w.-]*")
        kind = kinds.take(words.codes)
        places = np.flatnonzero(kind == _EVENT)
        line_ends = words.offsets[1:][np.diff(words.offsets) > 0]
        closed = kind[line_ends - 1] == _MINUS_TWO
        ends = np.flatnonzero(kind == _MINUS_TWO) + 1
        if not closed.all():
            self.warn(
                f"{source.name}: no -2 at the end of {counted(int((~closed).sum()), 'line')} "
                f"(first: line {words.offsets.searchsorted(line_ends[closed.argmin()])}); "
                "the line end is taken for it"
            )
            ends = np.union1d(ends, line_ends)
        lines = words.offsets.searchsorted(ends)
        offsets = np.append(0, places.searchsorted(ends))
        times = None
        if (kinds == _TIME).any():
            times = _timestamps(source, words, kind)[places]
        elif (np.diff(places) == 1).any():
            times = np.cumsum(kind != _EVENT)[places]
            times -= np.repeat(np.append(times, 0)[offsets[:-1]], np.diff(offsets))
        return EventLog(
            words.codes[places],
            times=times,
            labels=labels,
            offsets=offsets,
            ids=lines if len(ends) == len(line_ends) else None,
            id_kind="line",
        )

    def _stream(self, source: Source) -> EventLog:
        """As its episode miners read one: each line is `items|time`."""

        def respelt(block: bytes) -> bytes:
            return _TIMED_LINE.sub(rb"<\2> \1 -1", block)

        words, kinds, labels = self._words(source, r"-1|<\d{1,18}>|\w[\w.-]*", respelt)
        kind = kinds.take(words.codes)
        is_event, times = kind == _EVENT, _timestamps(source, words, kind)
        return EventLog(words.codes[is_event], times=times[is_event], labels=labels)


class SqsReader(_NumberedReader):
    """Numbers in which -1 ends a sequence, as in Tatti's SQS and episode miners."""

    name = "sqs"

    def detect(self, source: Source) -> float:
        words = _first_words(source)
        numbers = all(word.isdecimal() or word == "-1" for word in words)
        return 0.5 if numbers and re.search(r"\s-1\s", source.sample) else 0.0

    def read(self, source: Source) -> EventLog:
        words, kinds, labels = self._words(source, "-1")
        is_event = kinds.take(words.codes) == _EVENT
        ends = np.flatnonzero(~is_event)
        events = words.codes[is_event]
        source.has_no_use_for("ties", "it has no times")
        line_ends = np.unique(words.offsets[words.offsets > 0])
        is_by_lines = 1 < len(line_ends) < len(ends) and not is_event[line_ends - 1].any()
        if is_by_lines and source.is_format_guessed:
            self.warn(
                f"{source.name}: each -1 is taken to end a sequence, but every line ends with one; "
                "if they end itemsets, give --from spmf, or else --from sqs"
            )
        offsets = np.concatenate([[0], ends - np.arange(len(ends)), [len(events)]])
        return EventLog(events, labels=labels, offsets=offsets)


def _without_comments(blocks: Iterable[bytes], comments: list[bytes]) -> Iterator[bytes]:
    for block in blocks:
        if b"#" in block or b"@" in block or b"%" in block:
            comments += _COMMENT.findall(block)
            block = _COMMENT.sub(b"", block)
        yield block


def _first_words(source: Source) -> list[str]:
    text = b"".join(_without_comments([source.sample.encode()], [])).decode()
    return text.split(maxsplit=1000)[:1000]


def _ends_lines_with_itemsets(sample: str) -> bool:
    """Whether it is SPMF without -2: each line ends with -1, and some have more of them."""
    lines = [line.split() for line in _COMMENT.sub(b"", sample.encode()).splitlines()]
    lines = list(filter(None, lines))
    return (
        len(lines) > 1
        and all(it[-1] == b"-1" for it in lines)
        and any(b"-1" in it[:-1] for it in lines)
    )


def _is_timed_stream(sample: str) -> bool:
    """Whether each line has numbers, a bar, and a time that rises."""
    lines = filter(bytes.strip, _COMMENT.sub(b"", sample.encode()).split(b"\n", 200)[:200])
    times = []
    for line in lines:
        if not (found := _TIMED_LINE.match(line)) or not b"".join(found[1].split()).isdigit():
            return False
        times.append(int(found[2]))
    return len(times) > 2 and times == sorted(times) and len(set(times)) > len(times) / 2


def _timestamps(source: Source, words: Words, kind: NDArray[np.int8]) -> Integers:
    """For each word, the last `<n>` before it, which must be in its own itemset."""
    last_mark = np.maximum.accumulate(np.arange(len(kind)) * (kind != _EVENT))
    untimed = (kind == _EVENT) & (kind[last_mark] != _TIME)
    if untimed.any():
        line = int(words.offsets.searchsorted(untimed.argmax(), "right"))
        raise source.error("an itemset has no <time>, while others do; give all or none one", line)
    values = [int(word[1:-1]) if word[0] == "<" else 0 for word in words.vocabulary]
    return np.array(values)[words.codes[last_mark]]
