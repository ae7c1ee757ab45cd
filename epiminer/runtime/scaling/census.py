"""What a pass over all parts of the data knows of it, without holding any."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epiminer.core.errors import InputError
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.templates.templates import Templates
from epiminer.core.text import counted

_TEMPLATES_HELD = 32
"""Merging regroups every message, so it waits for so many files."""


@dataclass
class Census:
    sequences: int = 0
    """By weight, like `labels`."""
    labels: Counter[str] = field(default_factory=Counter)
    stored_events: int = 0
    sources: list[Mapping[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _clock: str = ""
    _templates: list[Templates] = field(default_factory=list)

    @classmethod
    def of(cls, database: SequenceDatabase) -> Census:
        weights, times = database.weights, database.times
        each = None if weights is None else np.repeat(weights, database.lengths)
        counts = map(int, np.bincount(database.events, each).tolist())
        return cls(
            database.total_weight,
            Counter(dict(zip(database.labels, counts, strict=True))),
            len(database.events),
            list(database.sources),
            list(database.warnings),
            "no times" if times is None else "dates" if times.dtype.kind == "M" else "plain times",
            [database.templates] if database.templates else [],
        )

    @property
    def events(self) -> int:
        return self.labels.total()

    @property
    def templates(self) -> Templates:
        if len(self._templates) > 1:
            self._templates = [Templates.merged(self._templates)]
        return self._templates[0] if self._templates else Templates()

    def add(self, other: Census) -> None:
        """All but its warnings, since those of many files are mostly the same."""
        if self._clock not in ("", other._clock):
            raise InputError(
                f"{other.sources[0]['name']} has {other._clock}, but {self.sources[0]['name']} has "
                f"{self._clock}, so their figures do not add up; give --time, or run them apart"
            )
        self._clock = other._clock
        self.sequences += other.sequences
        self.labels.update(other.labels)
        self.stored_events += other.stored_events
        self.sources += other.sources
        self._templates += other._templates
        if len(self._templates) > _TEMPLATES_HELD:
            self._templates = [self.templates]

    def __str__(self) -> str:
        counts = (self.sequences, "sequence"), (self.events, "event"), (len(self.labels), "label")
        return ", ".join(counted(*count) for count in counts)
