"""Turning many pieces of text into numbers, quickly."""

import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from itertools import repeat
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

Codes = NDArray[np.int32]
Integers = NDArray[np.int64]
Key = TypeVar("Key", bound=Hashable)

_MIXER = 0x9E3779B97F4A7C15
_LOOKALIKES = str.maketrans("\xa0\u202f", "  ", "\xad\u200b\u200e\u200f\u2060\ufeff")


class Numbering(dict[Key, int], Generic[Key]):
    """Gives each new key the next number."""

    def __missing__(self, key: Key) -> int:
        self[key] = number = len(self)
        return number

    def codes(self, keys: Iterable[Key]) -> Codes:
        # Each key meets the size at its own turn, and no Python runs for a new one.
        return np.fromiter(map(self.setdefault, keys, map(len, repeat(self))), np.int32)


def cleaned(text: str) -> str:
    """Text without padding, with one spelling of accents and spaces: what looks equal is equal."""
    if text.isascii():
        return text.strip().rstrip("\0")
    text = text.translate(_LOOKALIKES).strip().rstrip("\0")
    # Only a bare number loses its full-width digits.
    return unicodedata.normalize("NFKC" if text.isdecimal() else "NFC", text)


def all_cleaned(texts: list[str]) -> list[str]:
    whole = "".join(texts)
    return list(map(str.strip if whole.isascii() and "\0" not in whole else cleaned, texts))


class Growing:
    """An array that grows batch by batch.

    A list of batches would need twice the memory to be joined, and would leave the heap full of
    holes that the process never gives back.
    """

    def __init__(self, dtype: DTypeLike = np.int32) -> None:
        self._dtype, self._bytes = np.dtype(dtype), bytearray()

    def __len__(self) -> int:
        return len(self._bytes) // self._dtype.itemsize

    def add(self, values: NDArray[Any]) -> None:
        self._bytes += np.ascontiguousarray(values, self._dtype).data

    def pad_to(self, length: int) -> None:
        if length > len(self):
            self.add(np.zeros(length - len(self), self._dtype))

    def array(self) -> NDArray[Any]:
        """All values, not copied. Nothing can be added while they are in use."""
        return np.frombuffer(self._bytes, self._dtype)


def slots_of(columns: Sequence[NDArray[np.uint64]], bits: int, mixer: int = _MIXER) -> Integers:
    """A hash of each row, with `bits` bits."""
    hashes = columns[0] * np.uint64(mixer)
    for column in columns[1:]:
        hashes = (hashes ^ (hashes >> np.uint64(29)) ^ column) * np.uint64(mixer)
    hashes >>= np.uint64(64 - bits)
    return hashes.view(np.int64)


def group_equal(columns: Sequence[NDArray[np.uint64]]) -> tuple[Integers, Integers]:
    """One member of each group of equal rows, and each row's group, in linear time.

    Rows are hashed to slots and compared with the row that holds the slot, so the result is exact.
    Those that differ from it try again with another hash.
    """
    count = len(columns[0])
    leaders = np.empty(count, np.int64)
    rows = np.arange(count)
    mixer = _MIXER
    while len(rows):
        bits = len(rows).bit_length() + 1
        slots = slots_of(columns, bits, mixer)
        holders = np.empty(1 << bits, np.int64)
        holders[slots] = np.arange(len(rows))
        holder = holders[slots]
        leaders[rows] = rows[holder]
        differs = np.flatnonzero(np.logical_or.reduce([c != c[holder] for c in columns]))
        rows, columns = rows[differs], [column[differs] for column in columns]
        mixer = mixer * _MIXER % 2**64
    members = np.flatnonzero(leaders == np.arange(count))
    groups = np.empty(count, np.int64)
    groups[members] = np.arange(len(members))
    return members, groups[leaders]
