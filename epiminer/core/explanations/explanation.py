"""How often and how soon one pattern completes, why it scores as it does, and where it occurs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from epiminer.core.errors import UsageError
from epiminer.core.explanations import wording
from epiminer.core.explanations.assessment import Assessment
from epiminer.core.files.whole_files import Target
from epiminer.core.results.keys import matching_record
from epiminer.core.text import moment


class Output(Protocol):
    def write_explanation(
        self, explanation: Explanation, target: Target, to: str | None, examples: int
    ) -> None: ...


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Assessment):
    """What `epiminer.explain` returns. Printing it gives the command's text."""

    output: Output | None = field(default=None, kw_only=True)

    @property
    def answer(self) -> list[str]:
        """In sentences: after the first steps, how often and how soon the rest follows."""
        return wording.answer(self)

    @property
    def verdict(self) -> list[str]:
        """In sentences: what the scores say. A routine with branches has none."""
        return wording.verdict(self)

    @property
    def has_scores(self) -> bool:
        """Whether `models` are worth showing. If not, `verdict` says why."""
        return wording.has_scores(self)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--to json` writes them, with every supporting sequence."""
        best, database = self.best, self.database
        optional = ("starts", "anyway", "progress", "span_without_limit")
        return {
            "format": "epiminer-explanation",
            "version": 1,
            **self.row.to_dict(),
            **matching_record(database.matching),
            "rule": self.rule,
            **{name: _plain(value) for name in optional if (value := getattr(self, name))},
            "answer": " ".join(self.answer),
            "sentence": wording.sentence(self),
            "models": [{**model._asdict(), "best": model is best} for model in self.models],
            "id_kind": database.id_kind,
            "sequences": [
                *map(self._entry, self.matches.sequences.tolist(), self.matches.positions)
            ],
        }

    def _entry(self, number: int, positions: np.ndarray) -> dict[str, Any]:
        database = self.database
        entry = {"index": number, "id": database.ids[number], "positions": positions.tolist()}
        entry["events"] = list(database[number])
        if database.prose:
            entry["text"] = database.prose.sentences[number]
        if database.times is not None:
            times = database.times[database.offsets[number] + positions]
            entry["times"] = (
                list(map(moment, times)) if times.dtype.kind in "Mm" else times.tolist()
            )
        if database.weights is not None:
            entry["weight"] = int(database.weights[number])
        return entry

    def to_text(self, examples: int = 5, width: int = 80, colour: bool = False) -> str:
        """The answer, the delays, the scores, and the first few occurrences."""
        from epiminer.core.explanations.text import describe

        return describe(self, examples, width, colour)

    def write(self, target: Target = None, to: str | None = None, examples: int = 5) -> None:
        """Write to a path (whole or not at all), an open text file, or standard output.

        `to` is `table`, `json` or `html`; by default the path's extension chooses.
        """
        if self.output is None:
            raise UsageError("this explanation has no writers; get one from epiminer.explain")
        self.output.write_explanation(self, target, to, examples)

    def __repr__(self) -> str:
        return self.to_text().rstrip()


def _plain(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value
