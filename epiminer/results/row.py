"""One row of a result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from epiminer.episodes.episode import Episode
from epiminer.episodes.notation import split_partition
from epiminer.results.lags import Lag
from epiminer.text import counted, rounded


@dataclass(frozen=True, slots=True)
class Row:
    """An episode with its support and, by ranker name, what each ranker made of it."""

    episode: Episode
    support: int
    scores: Mapping[str, float] = field(default_factory=dict)
    expected: Mapping[str, float | None] = field(default_factory=dict)
    """The support that the best model expects, or None if the ranker has no model."""
    explained_by: Mapping[str, str | None] = field(default_factory=dict)
    """The best model: `prefix | rest`, a superepisode, or None for independence."""
    log_adjusted_p: float | None = None
    """ln of the p-value after correction for the whole search, or None if nothing tests it."""
    significant: bool | None = None
    """Whether that p-value is at most the result's `alpha`."""
    absorbs: tuple[Episode, ...] | None = None
    """In a summary, the significant episodes that this one stands for."""
    incomplete: str | None = None
    """For an outsize machine: "some models" (scores may be too high) or "unranked" (they are 0)."""
    occurrences: int | None = None
    """From `discover`: how often it occurs, several times in one sequence too."""
    share: float | None = None
    """From `discover`: the share of all events that those occurrences are."""
    gain: float | None = None
    """From `discover`: the log-likelihood that it adds, in nats, less its price."""
    mean_gap: float | None = None
    """From `discover`: the mean number of other events between two of its steps."""
    repeats: tuple[str, ...] | None = None
    """From `discover`: those of its labels that come in bursts."""
    variant_of: str | None = None
    """From `discover`: the notation of the row that it stands under."""
    lags: tuple[Lag, ...] | None = None
    """With times, from `discover` and `explain`: how long each edge takes."""
    groups: Mapping[str, Mapping[str, float]] | None = None
    """From `contrast`: for each group, its `support` there and the `share` that this is."""
    favours: str | None = None
    """From `contrast`: the group in which it is commoner than expected."""

    @property
    def score(self) -> float:
        """The first ranker's score."""
        for score in self.scores.values():
            return score
        raise AttributeError("a row from mine() has no score; use run() or rank()")

    def to_dict(self) -> dict[str, Any]:
        """The row as plain values, as `--to jsonl` writes it. Keys that do not apply are absent."""
        record: dict[str, Any] = {
            "episode": str(self.episode),
            "labels": list(self.episode.labels),
            "edges": list(map(list, self.episode.edges)),
            "support": self.support,
        }
        if self.scores:
            record["scores"] = dict(self.scores)
            record["expected"] = dict(self.expected)
            record["explained_by"] = dict(self.explained_by)
        if self.log_adjusted_p is not None:
            record["log_adjusted_p"] = self.log_adjusted_p
        if self.absorbs is not None:
            record["absorbs"] = list(map(str, self.absorbs))
        if self.incomplete:
            record["incomplete"] = self.incomplete
        return record

    def to_flat_dict(self) -> dict[str, Any]:
        """The same with one key a column: `score_NAME`, `expected_NAME`, `explained_by_NAME`."""
        record: dict[str, Any] = {}
        for key, value in self.to_dict().items():
            if isinstance(value, dict):
                prefix = "score" if key == "scores" else key
                record |= {f"{prefix}_{ranker}": cell for ranker, cell in value.items()}
            else:
                record[key] = value
        return record

    def sentence(self) -> str:
        """The support beside what the best model predicts, in plain words.

        >>> row = Row(Episode.parse("a -> b -> x"), 13, {"combined": 9.1}, {"combined": 3.6},
        ...           {"combined": "a -> b | x"})
        >>> row.sentence()
        'seen in 13 sequences; a -> b with an unrelated x predicts 3.6'
        """
        seen = f"seen in {counted(self.support, 'sequence')}"
        for ranker, expected in self.expected.items():
            if expected is not None:
                return f"{seen}; {_model_predicts(self.explained_by[ranker])} {rounded(expected)}"
        return seen


def _model_predicts(name: str | None) -> str:
    if name is None:
        return "independent events predict"
    if parts := split_partition(name):
        greater, lesser = sorted(parts, key=lambda part: -part.count("->") - part.count(","))
        return f"{greater} with an unrelated {lesser} predicts"
    return f"{name} predicts"
