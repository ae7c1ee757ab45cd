"""Columns of text, such as case ids and labels, as numbers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer_readers.cells import Column, cells_of_column
from epiminer_readers.coding import Codes, Growing, Numbering, all_cleaned
from epiminer_readers.vocabulary import Vocabulary


class Coded(NamedTuple):
    """Row i has the text `texts[codes[i]]`. The texts differ, and the first is empty."""

    texts: list[str]
    codes: Codes

    def among(self, rows: NDArray[np.bool_]) -> list[str]:
        """The texts in some rows, without the empty one."""
        counts = np.bincount(self.codes[rows], minlength=1)
        return [self.texts[code] for code in np.flatnonzero(counts).tolist() if code]

    def equals(self, text: str) -> NDArray[np.bool_]:
        """For each row, whether it has `text`, in any letter case."""
        folded = text.casefold()
        return np.array([own.casefold() == folded for own in self.texts])[self.codes]

    def mapped(self, rows: NDArray[np.bool_], convert: Callable[[list[str]], list[str]]) -> "Coded":
        """With the texts of some rows converted, all in one call. Other texts become empty."""
        texts = self.among(rows)
        converted = dict(zip(texts, convert(texts), strict=True))
        return _merged([converted.get(text, "") for text in self.texts], self.codes)

    def plus(self, other: "Coded") -> "Coded":
        """Each row's two texts, joined by a plus sign where it has both."""
        width = len(other.texts)
        pairs, codes = np.unique(
            self.codes.astype(np.int64) * width + other.codes, return_inverse=True
        )
        parts = ((self.texts[pair // width], other.texts[pair % width]) for pair in pairs.tolist())
        return _merged(["+".join(filter(None, both)) for both in parts], codes.astype(np.int32))


class TextColumn:
    def __init__(self) -> None:
        self._vocabulary = Vocabulary()
        self._codes = Growing()
        self._coded: Coded | None = None

    def add(self, column: Column) -> None:
        self._codes.add(self._vocabulary.codes(cells_of_column(column)))

    def coded(self) -> Coded:
        """All of the column. Nothing can be added afterwards."""
        if self._coded is None:
            texts, codes = all_cleaned(self._vocabulary.texts()), self._codes.array()
            self._vocabulary, self._codes = Vocabulary(), Growing()
            self._coded = _merged(texts, codes)
        return self._coded


def _merged(texts: list[str], codes: Codes) -> Coded:
    distinct: Numbering[str] = Numbering({"": 0})
    recoded = distinct.codes(texts)[codes]
    return Coded(list(distinct), recoded)
