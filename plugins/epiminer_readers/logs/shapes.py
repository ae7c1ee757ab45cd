"""The shapes of lines: as long as they are, but without what makes each one unique.

Lines of one shape have the same header and the same template, so those are found once a shape.
"""

import re
import string

import numpy as np

from epiminer_readers.times.spellings import ZERO_DIGITS

_COLOUR = re.compile(rb"\x1b\[[0-9;]{0,30}[mK]")
_IN_ASCII = bytes(range(128)) + b"x" * 128
_SHORTEST_ID = 8
_OTHER, _DIGIT, _OF_TIMES, _LETTER = range(4)
_KINDS = bytes(
    _DIGIT
    if char == "0"
    else _OF_TIMES
    if char in "TZIWEF"  # as in 20240305T100001Z, and after a level's letter
    else _LETTER * (char in string.ascii_letters)
    for char in map(chr, range(256))
)


def plain(text: bytes) -> bytes:
    """Without a terminal's colours, and with ordinary spaces, which some put before AM and PM."""
    if not text.isascii():
        text = text.replace("\xa0".encode(), b" ").replace("\u202f".encode(), b" ")
    return _COLOUR.sub(b"", text) if b"\x1b" in text else text


def with_zeros(block: bytes) -> list[bytes]:
    """Each line, with 0 for its digits."""
    return block.translate(ZERO_DIGITS).split(b"\n")[:-1]


def with_ids_alike(lines: list[bytes]) -> list[bytes]:
    """Lines of `with_zeros`, in which all long runs of letters and digits look the same.

    >>> with_ids_alike([b"user 0f0c0bde0 at 00000000T000000Z"])
    [b'user a00000000 at 00000000T000000Z']
    """
    text = bytearray(b"\n".join([b"", *lines, b""]))
    chars, kinds = np.frombuffer(text, np.uint8), np.frombuffer(text.translate(_KINDS), np.uint8)
    is_part = kinds != _OTHER
    dashes = chars == ord("-")
    of_uuid = np.flatnonzero(dashes[:-15] & dashes[5:-10] & dashes[10:-5] & dashes[15:])
    for skip in (0, 5, 10, 15):
        is_part[of_uuid + skip] = True
    edges = (np.flatnonzero(is_part[1:] != is_part[:-1]) + 1).reshape(-1, 2)
    edges = edges[edges[:, 1] - edges[:, 0] >= _SHORTEST_ID]
    if not len(edges):
        return lines
    has_digit = np.logical_or.reduceat(kinds == _DIGIT, edges.ravel())[::2]
    edges = edges[has_digit & (np.maximum.reduceat(kinds, edges.ravel())[::2] == _LETTER)]
    cuts = np.append(edges.ravel(), len(chars))
    chars[np.repeat(np.arange(len(cuts)) % 2 == 1, np.diff(cuts, prepend=0))] = ord("0")
    chars[edges[:, 0]] = ord("a")
    return bytes(text).split(b"\n")[1:-1]


def spelt(shape: bytes) -> str:
    """With an x for each byte beyond ASCII, so that places in it are places in the file."""
    return shape.translate(_IN_ASCII).decode()
