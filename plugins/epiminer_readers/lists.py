"""Texts that each hold a whole sequence, such as `search > pay` or `['a', ['b', 'c']]`."""

import json
import re
from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer_readers.coding import Codes, Integers, Numbering, cleaned
from epiminer_readers.separators import NAMES, find_arrow, find_separator, split_at

PADDING = frozenset(["", "NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None"])
"""What programs write where there is no event."""

_BRACKETED = re.compile(r"\[.*\]|\{.*\}|c?\(.*\)|<\s*[({].*>", re.DOTALL)
_QUOTED = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
_WRAPPED = re.compile(rf"\bnp\.\w+\(({_QUOTED}|[^()]*)\)")  # as numpy prints its scalars
_KEY = re.compile(r"""[{,] ?\\?["']([\w @.-]{1,60})\\?["']:""")
_OPENING, _CLOSING = "[{(", "]})"


class Lists(NamedTuple):
    """List i has the labels with the indices `codes[offsets[i]:offsets[i + 1]]`."""

    labels: list[str]
    codes: Codes
    offsets: Integers
    together: NDArray[np.bool_] | None = None
    """For each event, whether it shares an inner list with the one before. None if none nests."""
    notation: str = ""

    def take(self, rows: NDArray[np.integer]) -> "Lists":
        lengths = np.diff(self.offsets)[rows]
        offsets = np.append(0, np.cumsum(lengths))
        places = np.repeat(self.offsets[rows] - offsets[:-1], lengths)
        places += np.arange(offsets[-1])
        together = None if self.together is None else self.together[places]
        return self._replace(codes=self.codes[places], offsets=offsets, together=together)

    def moments(self) -> Integers | None:
        """For each event, how many moments of its list came before it. None if none nests."""
        if self.together is None:
            return None
        count: Integers = np.cumsum(np.append(~self.together, True))
        return count[:-1] - np.repeat(count[self.offsets[:-1]], np.diff(self.offsets))


def is_bracketed(text: str) -> bool:
    return _BRACKETED.fullmatch(text) is not None


def keys_in(text: str) -> list[str]:
    """The first keys, if the text spells an object or a list of objects."""
    is_object = text.lstrip('["').startswith("{")
    return list(dict.fromkeys(_KEY.findall(text[:2000]))) if is_object else []


def are_bracketed(texts: Iterable[str]) -> bool:
    """Whether there are lists in brackets, and nothing else but padding."""
    filled = (text for text in texts if text not in PADDING)
    return is_bracketed(next(filled, "")) and all(map(is_bracketed, filled))


def split_lists(texts: Sequence[str], separator: str | None = None) -> Lists:
    """The list in each text. Without a `separator`, all texts together show their notation."""
    if separator is None and are_bracketed(texts):
        return _from_brackets(texts)
    filled = [text for text in texts if text not in PADDING]
    separator = separator or find_arrow(filled) or find_separator(filled, "\t,;\n")
    if separator == " " and not any(" " in text for text in filled):
        separator = "-" if 2 * sum("-" in text for text in filled) > len(filled) else " "
    numbering: Numbering[str] = Numbering()
    codes, offsets = array("i"), array("q", [0])
    for text in texts:
        if text not in PADDING:
            codes.extend(map(numbering.__getitem__, split_at(text, separator)))
        offsets.append(len(codes))
    notation = NAMES.get(separator, separator)
    return Lists(list(numbering), np.asarray(codes), np.asarray(offsets), None, notation)


def _from_brackets(texts: Sequence[str]) -> Lists:
    # Where no list has a comma, spaces stand between the labels, as numpy prints them.
    word = r"""[^\s,\[\]{}()"'][^%s,\[\]{}()]*""" % ("" if any("," in t for t in texts) else r"\s")
    tokens = re.compile(rf"[\[\]{{}}()]|{_QUOTED}|{word}", re.DOTALL).findall
    numbering: Numbering[str] = Numbering()
    codes, offsets, together = array("i"), array("q", [0]), array("b")
    labels: dict[str, str] = {}
    nested = False
    for text in texts:
        inside = "" if text in PADDING else _WRAPPED.sub(r"\1", text.removeprefix("c")[1:-1])
        depth, follows = 0, False
        for token in tokens(inside):
            if token in _OPENING or token in _CLOSING:
                depth += 1 if token in _OPENING else -1
                nested, follows = True, follows and depth > 0
            elif label := labels.get(token) or labels.setdefault(token, _label(token)):
                codes.append(numbering[label])
                together.append(follows)
                follows = depth > 0
        offsets.append(len(codes))
    flags = np.asarray(together, bool) if nested else None
    return Lists(list(numbering), np.asarray(codes), np.asarray(offsets), flags, "brackets")


def _label(token: str) -> str:
    if token[0] not in "\"'":
        return "" if token.strip() in PADDING else cleaned(token)
    inner = re.sub(r"""\\.|\"""", lambda m: {"\\'": "'", '"': '\\"'}.get(m[0], m[0]), token[1:-1])
    try:
        text = json.loads(f'"{inner}"', strict=False)
    except ValueError:
        text = token[1:-1]
    return cleaned(text.encode(errors="backslashreplace").decode())
