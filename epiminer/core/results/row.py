"""One row of a result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.notation import split_partition
from epiminer.core.results.keys import flattened, record_of
from epiminer.core.results.lags import Lag
from epiminer.core.routines.routine import Routine
from epiminer.core.text import counted, percent, printable, rounded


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
    sequences: int | None = None
    """From `discover`: the sequences that hold those occurrences. `support` may be more."""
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
    """From `contrast`: for each group, its `support`, `share` and `expected` support there."""
    favours: str | None = None
    """From `contrast`: the group in which it is commoner than expected."""
    routine: Routine | None = None
    """From `discover`: the pattern with its branches. `episode` is the usual way through it."""
    tree: Mapping[str, Any] | None = None
    """From `discover`: the routine's stored form, with shares, rounds and delays on its parts."""
    exceptions: tuple[Mapping[str, Any], ...] | None = None
    """From `discover`: its commonest slips, each with a `kind`, a `label` and a `count`."""
    rule: Mapping[str, Any] | None = None
    """From `discover`: how often its first step comes (`started`), and leads to the rest."""
    span: Mapping[str, float] | None = None
    """With times, from `discover`: the `median` and `p90` of a whole occurrence."""
    waits: tuple[Mapping[str, Any], ...] | None = None
    """With times, from `discover`: its steps, by their `share` of all the time that it takes."""

    @property
    def score(self) -> float:
        """The first ranker's score."""
        for score in self.scores.values():
            return score
        raise AttributeError("a row from mine() has no score; use run() or rank()")

    @property
    def is_freerider(self) -> bool:
        """Whether its parts explain over three quarters of its `independence` score.

        A row that is significant even so is a finding, and no freerider.
        """
        for place, (ranker, score) in enumerate(self.scores.items()):
            has_model = self.expected.get(ranker) is not None or self.explained_by.get(ranker)
            if has_model and ranker != "independence":
                is_finding = self.significant and "independence" not in list(self.scores)[:place]
                return not is_finding and score < self.scores.get("independence", 0) / 4
        return False

    def to_dict(self) -> dict[str, Any]:
        """The row as plain values, as `--to jsonl` writes it. Keys that do not apply are absent."""
        return record_of(self)

    def to_flat_dict(self) -> dict[str, Any]:
        """The same with one key a column, such as `score_RANKER` and `share:GROUP`."""
        return dict(flattened(record_of(self)))

    def sentence(self) -> str:
        """What was found, in plain words. For a ranking, the support beside its best model's.

        >>> row = Row(Episode.parse("a -> b -> x"), 13, {"combined": 9.1}, {"combined": 3.6},
        ...           {"combined": "a -> b | x"})
        >>> row.sentence()
        'seen in 13 sequences; a -> b with an unrelated x predicts 3.6'
        """
        sequences = counted(self.support, "sequence")
        if self.groups:
            rates = (f'{percent(of["share"])} of "{name}"' for name, of in self.groups.items())
            return printable(f"seen in {sequences}: {', '.join(rates)}")
        if self.occurrences is not None:
            times = "once" if self.occurrences == 1 else f"{self.occurrences:,} times"
            holders = counted(self.sequences or 0, "sequence")
            if (self.sequences or 0) < self.support:
                holders = f"{self.sequences or 0:,} of the {sequences} that have it"
            return f"seen {times} in {holders}; that is {percent(self.share or 0)} of all events"
        for place, (ranker, expected) in enumerate(self.expected.items()):
            if expected is not None:
                model = _model_predicts(self.explained_by[ranker])
                whose = f" (by the ranker {ranker})" if place else ""
                return f"seen in {sequences}; {model} {rounded(expected)}{whose}"
        return f"seen in {sequences}"


def _model_predicts(name: str | None) -> str:
    if name is None:
        return "independent events predict"
    if parts := split_partition(name):
        greater, lesser = sorted(parts, key=lambda part: -part.count("->") - part.count(","))
        return f"{greater} with an unrelated {lesser} predicts"
    return f"{name} predicts"
