"""What one message shows by itself: which parts are values, and which are words.

Stored templates rest on these rules. A change that masks a message differently needs a new
`VERSION` in `templates.py`, beside the old rules.
"""

import re
from collections.abc import Container

import numpy as np
from numpy.typing import NDArray

VALUE = "<*>"
MOST_WORDS = 60
"""What follows these in a message counts as one value."""

Words = tuple[str, ...]

_PARTS = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-+./\\@$%~#"
_DIGIT = 2
_KINDS = bytes(_DIGIT if 48 <= byte < 58 else byte in _PARTS for byte in range(256))

# Each pattern starts only where a run starts, and never gives back what it took, so it is linear.
_ADDRESS = re.compile(
    r"(?<![\w+./\\@$%~#-])(?:"
    r"[A-Za-z]{2,10}://[^\s\"'<>)\]]*+|\0\?\w[^\s\"'<>)\]]*+"  # a URL, or what is left of one
    r"|[a-z-]++\.[a-z.-]++(?=:\0)"  # a host with its port, or a file with a line
    r"|(?:[A-Za-z]:|~|\.\.?)?[/\\][\w\0/\\.~$][^\s\"'<>()\[\]{},;:|]*+"  # a path from its root
    r"|(?=[\w.-]++(?:@\w|[/\\][\w-]*+[/\\.]\w))[\w.@/\\-]++"  # a mail address, or another path
    r"|(?:[a-z-]{1,63}\.){1,8}(?:com|net|org|edu|gov|io|local|internal|lan)(?:\.[a-z]{2})?(?![\w.(])"
    r"|[a-fA-F]{8,}+(?!\w)|[A-Za-z+/]{64,}+"  # ids that happen to have no digit
    r")"
)
_DAY = "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)"
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_UNIT = "[KMGT]i?B|kB|B|bytes?|[mnu]?s|secs?|seconds?|minutes?|AM|PM|UTC|GMT|[CEMP][SD]T|CES?T"
_AROUND_NUMBER = re.compile(
    rf"\b(?:{_DAY},? )?{_MONTH} (?=\0)|\b{_DAY},? (?=\0)|(?<=\0) (?:{_UNIT})\b(?![=-])"
)
# Some groups of a hardware address or an IPv6 address may have no digit.
_HEX_GROUPS = re.compile(r"(?<![\w:\0])(?:(?:[a-fA-F]{1,4}|\0)::?){3,15}(?:[a-fA-F]{1,4}|\0)(?!\w)")
_RUN = re.compile(r"\0(?:[ ,:;|]{0,3}\0)+")
_WORD = re.compile(r'\0|(?<!\w)"[^"]{1,200}+"|[-=]{1,3}>|<[-=]{1,3}|\w[\w$\'.-]*(?<=\w)=?')
_LETTER = re.compile(r"[^\W\d]")


def without_numbers(text: bytes, starts: NDArray[np.int64], sizes: NDArray[np.int64]) -> bytes:
    r"""Some parts of `text`, a line each, with a zero byte for every run that has a digit.

    The parts are in order, hold no line end, and are each followed by some byte. This leaves few
    distinct messages, so that the slower rules run once for many lines.

    >>> without_numbers(b"> took 3.5s on db-1\n", np.array([2]), np.array([17]))
    b'took \x00 on \x00\n'
    """
    cuts = np.stack([starts, starts + sizes + 1], axis=1).ravel()
    is_inside = np.repeat(np.arange(len(cuts)) % 2 == 1, np.diff(cuts, prepend=0))
    chars = np.frombuffer(text, np.uint8, len(is_inside))[is_inside]
    chars[np.cumsum(sizes + 1) - 1] = ord("\n")
    joined = chars.tobytes()
    kinds = np.frombuffer(joined.translate(_KINDS), np.uint8)
    is_part = kinds > 0
    leaders = np.flatnonzero((chars[1:] == ord(".")) & (chars[:-1] == ord(".")))
    is_part[leaders] = is_part[leaders + 1] = False  # as in "parity.....1"
    colons = np.flatnonzero(chars[:-2] == ord(":"))
    is_root = (chars[colons + 1] == ord("/")) & (chars[colons + 2] == ord("/"))
    is_part[colons[is_root | (chars[colons + 1] == ord("\\"))]] = True  # as in ftp:// and C:\
    runs = np.append(0, np.flatnonzero(is_part[1:] != is_part[:-1]) + 1)
    has_digit = np.maximum.reduceat(kinds, runs) == _DIGIT
    is_kept = np.repeat(~has_digit, np.diff(runs, append=len(chars)))
    chars[runs[has_digit]], is_kept[runs[has_digit]] = 0, True
    return bytes(chars[is_kept])


def masked(line: bytes) -> str:
    """A line of `without_numbers`, with one zero for each run of values of any kind."""
    text = " ".join(line.decode(errors="replace").replace(VALUE, "\0").split())
    text = _HEX_GROUPS.sub("\0", _AROUND_NUMBER.sub("", _ADDRESS.sub("\0", text)))
    return _RUN.sub("\0", text)


def words_of(text: str) -> Words:
    """The words and values of a masked message. Punctuation does not tell templates apart."""
    return tuple(word for word, _, _ in _placed_words(text))


def spelt(text: str, places: Container[int]) -> str:
    """A masked message as a label, in which the words at `places` are values too."""
    pieces, done = [], 0
    for place, (word, start, end) in enumerate(_placed_words(text)):
        if place in places or place == MOST_WORDS:
            pieces += [text[done:start], '"\0"' if word.startswith('"') else "\0"]
            done = end
    return _RUN.sub("\0", "".join(pieces) + text[done:]).replace("\0", VALUE)


def _placed_words(text: str) -> list[tuple[str, int, int]]:
    words: list[tuple[str, int, int]] = []
    for found in _WORD.finditer(text):
        word = found[0]
        if len(words) == MOST_WORDS:
            return [*words, (VALUE, found.start(), len(text))]
        if word == "\0" or (word[0] == '"' and not _LETTER.search(word)):
            if words and words[-1][0] == VALUE:
                continue
            word = VALUE
        words.append((word.replace("\0", VALUE), found.start(), found.end()))
    return words
