"""Why one episode scores as it does, and where it occurs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from epiminer.core.explanations.assessment import Assessment
from epiminer.core.results.keys import matching_record
from epiminer.core.text import moment


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Assessment):
    """What `epiminer.explain` returns. Printing it gives the command's text."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--to json` writes them, with every supporting sequence."""
        best, database = self.best, self.database
        sequences = []
        for number, positions in zip(*(part.tolist() for part in self.matches), strict=True):
            entry = {"index": number, "id": database.ids[number], "positions": positions}
            entry["events"] = list(database[number])
            if database.prose:
                entry["text"] = database.prose.sentences[number]
            if database.times is not None:
                times = database.times[database.offsets[number] :][positions]
                are_dates = times.dtype.kind in "Mm"
                entry["times"] = list(map(moment, times)) if are_dates else times.tolist()
            if database.weights is not None:
                entry["weight"] = int(database.weights[number])
            sequences.append(entry)
        return {
            "format": "epiminer-explanation",
            "version": 1,
            **self.row.to_dict(),
            **matching_record(database.matching),
            "sentence": self.row.sentence(),
            "models": [{**model._asdict(), "best": model is best} for model in self.models],
            "id_kind": database.id_kind,
            "sequences": sequences,
        }

    def to_text(self, examples: int = 5, width: int = 80, colour: bool = False) -> str:
        """The models and the lags as tables, and the first few supporting sequences."""
        from epiminer.core.explanations.text import describe

        return describe(self, examples, width, colour)

    def __repr__(self) -> str:
        return self.to_text().rstrip()
