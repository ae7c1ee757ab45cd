"""Splitting text at white space, without a Python step for each word."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from epiminer import Source
from epiminer_readers.cells import Cells
from epiminer_readers.coding import Codes, Growing, Integers
from epiminer_readers.vocabulary import Vocabulary

_PIECE = 1 << 17
_SPARE_LINES = 1000  # for titles, headers and empty lines
_SPACE = re.compile(rb"\s")
_OTHER_SPACE = "[\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]"


class Words(NamedTuple):
    vocabulary: list[str]
    codes: Codes
    offsets: Integers
    """Line i + 1 has the words `codes[offsets[i]:offsets[i + 1]]`."""

    def row(self, line: int) -> list[str]:
        """The words of a line, counted from 0, or those at its ends if it is long."""
        codes = self.codes[self.offsets[line] : self.offsets[line + 1]]
        some = codes.tolist() if len(codes) <= 60 else [*codes[:40].tolist(), *codes[-20:].tolist()]
        return [self.vocabulary[code] for code in some]

    def line_of(self, code: int) -> int:
        """The first line that has a word."""
        return int(self.offsets.searchsorted((self.codes == code).argmax(), "right"))


def split_words(source: Source, blocks: Iterable[bytes] | None = None, marks: bytes = b"") -> Words:
    """The words of a source, or of `blocks` that were made from it.

    Words that start with one of `marks` are no events, and do not count towards the limit.
    """
    vocabulary = Vocabulary()
    codes, line_ends, events = Growing(), Growing(np.int64), 0
    line_ends.pad_to(1)
    for piece in _pieces(source.blocks() if blocks is None else blocks):
        text = np.frombuffer(b" " + piece + b" ", np.uint8)
        blank = (text == 32) | (text - np.uint8(9) < 5)
        edges = np.flatnonzero(blank[1:] != blank[:-1])
        starts, ends = edges[0::2].copy(), edges[1::2]
        line_ends.add(len(codes) + starts.searchsorted(np.flatnonzero(text[1:] == 10)))
        events += len(starts) - sum(int((text[starts + 1] == mark).sum()) for mark in marks)
        source.check_count(max(events, len(codes) // 4))
        source.check_count(len(line_ends) // 2, "line")
        codes.add(vocabulary.codes(Cells(piece, starts, ends - starts)))
    return Words(vocabulary.texts(), codes.array(), line_ends.array())


def check_line_count(source: Source) -> None:
    """For a format with a row a line. Counting is so quick that a refusal then comes at once."""
    file, count = source.binary(), 0
    while piece := file.read(1 << 20):
        count += int(np.count_nonzero(np.frombuffer(piece, np.uint8) == 10))
        source.check_count(count - _SPARE_LINES, "line")


def _pieces(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut between words, so that one endless line needs no more memory than many short ones."""
    for block in blocks:
        if not block.isascii():
            block = re.sub(_OTHER_SPACE, " ", block.decode()).encode()
        start = 0
        while start < len(block):
            space = _SPACE.search(block, start + _PIECE)
            end = space.end() if space else len(block)
            yield block[start:end]
            start = end
