"""Figures to and from a model file. Nothing that is read from one is trusted."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from epiminer.checking.evidence.kernels import Reals
from epiminer.core.ragged import Integers


class Damage(ValueError):
    """What is wrong with a model file, and where."""


class Stored(NamedTuple):
    """One object of the file, with the sizes that its lists must fit."""

    record: Any
    path: str = ""
    labels: int = 0
    steps: int = 0
    routines: int = 0

    def value(self, key: str, *kinds: type) -> Any:
        if not isinstance(self.record, dict) or key not in self.record:
            raise self.damage(key, "is missing")
        if type(self.record[key]) not in kinds:
            raise self.damage(key, "has the wrong type")
        return self.record[key]

    def part(self, key: str) -> Stored:
        return self._replace(record=self.value(key, dict), path=f"{self.path}{key}.")

    def number(self, key: str, least: float = 0) -> float:
        return float(self._checked(key, [self.value(key, int, float)], least)[0])

    def numbers(self, key: str, size: int | None = None, least: float = 0) -> Reals:
        values = self.value(key, list)
        if size is not None and len(values) != size:
            raise self.damage(key, f"has {len(values):,} entries, not {size:,}")
        return self._checked(key, values, least)

    def cases(self, key: str, size: int) -> Reals:
        """Parts of the `total` beside them."""
        numbers = self.numbers(key, size)
        if (numbers > self.number("total")).any():
            raise self.damage(key, "exceeds the total")
        return numbers

    def indices(self, key: str, below: int, size: int | None = None) -> Integers:
        numbers = self.numbers(key, size)
        if (numbers >= below).any() or (numbers % 1).any():
            raise self.damage(key, "points to nothing")
        return numbers.astype(np.int64)

    def rising(self, key: str) -> Reals:
        numbers = self.numbers(key)
        if not len(numbers) or (np.diff(numbers) <= 0).any():
            raise self.damage(key, "is not a rising list")
        return numbers

    def damage(self, key: str, problem: str) -> Damage:
        return Damage(f"{self.path}{key} {problem}")

    def _checked(self, key: str, values: list[Any], least: float) -> Reals:
        if not all(type(value) in (int, float) and least <= value < 1e30 for value in values):
            raise self.damage(key, "holds something other than a number in its range")
        return np.array(values, float)


def plain(value: Any) -> Any:
    """As JSON has it, with whole numbers spelt as such."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray):
        return [*map(plain, value.tolist())]
    return int(value) if isinstance(value, float) and value.is_integer() and value < 1e15 else value
