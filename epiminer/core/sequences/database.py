"""The sequence database."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from operator import ne
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.core.episodes.episode import Episode, as_episode
from epiminer.core.episodes.order import topological
from epiminer.core.ragged import offsets_of, take_rows
from epiminer.core.sequences.matching import Matching, moments, window_starts
from epiminer.core.templates.templates import Templates
from epiminer.core.text import counted


class Prose(NamedTuple):
    """The original wording behind sequences that were made from text."""

    sentences: Sequence[str]
    """One for each sequence."""
    spans: NDArray[np.int32]
    """For each event, the start and end of its word in its sentence."""


class Matches(NamedTuple):
    """Where an episode occurs."""

    sequences: NDArray[np.int64]
    """The indices of the supporting sequences, in rising order."""
    positions: NDArray[np.int64]
    """For each of those and each vertex, its position in one occurrence, counted from 0."""


@dataclass(frozen=True, eq=False, repr=False)
class SequenceDatabase:
    """Sequences of labelled events, none of them empty. Make one with `epiminer.read`.

    >>> database = SequenceDatabase.from_lists([["a", "b", "c"], ["b", "a"]])
    >>> len(database), database.labels, database[1]
    (2, ('a', 'b', 'c'), ('b', 'a'))
    """

    labels: tuple[str, ...]
    """The labels that occur, sorted."""
    events: NDArray[np.int32]
    """All sequences end to end, as indices into `labels`."""
    offsets: NDArray[np.int64]
    """Sequence i is `events[offsets[i]:offsets[i + 1]]`."""
    ids: Sequence[str]
    """What the input calls each sequence: its case id, or its line number."""
    id_kind: str = "sequence"
    """The noun that goes before an id, such as "case" or "line"."""
    prose: Prose | None = None
    sources: tuple[Mapping[str, Any], ...] = field(default=())
    """For each file read: its `name`, its `format`, and details such as the columns used."""
    times: NDArray[Any] | None = field(default=None, kw_only=True)
    """For each event its time, as datetime64 or a plain number. None if the input has none."""
    tiebreaks: NDArray[Any] | None = field(default=None, kw_only=True)
    """For each event, what orders it among those of the same time: a second `--time` column."""
    work: NDArray[Any] | None = field(default=None, kw_only=True)
    """For each event, the times at which its work began and ended; its own time where one is not
    known. None without `--end` or lifecycle transitions."""
    weights: NDArray[np.int64] | None = field(default=None, kw_only=True)
    """How many sequences each one counts as, from 1 up. None if each counts once."""
    groups: Sequence[str | None] | None = field(default=None, kw_only=True)
    """In a contrast, the name of each sequence's group."""
    matching: Matching = field(default=Matching(), kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    """What reading warned of."""
    templates: Templates = field(default_factory=Templates, kw_only=True)
    """Where the labels are templates of messages, those, with a sample line each. Else empty."""

    @classmethod
    def from_codes(
        cls,
        labels: Sequence[str],
        events: NDArray[np.integer[Any]],
        offsets: NDArray[np.integer[Any]],
        ids: Sequence[str] | None = None,
        **details: Any,
    ) -> SequenceDatabase:
        """Build from indices into any list of labels. Empty sequences and unused labels go."""
        alphabet, recode = _sorted_alphabet(labels, events)
        lengths = np.diff(offsets)
        kept = np.flatnonzero(lengths)
        if ids is None:
            ids = list(map(str, (kept + 1).tolist()))
        elif len(kept) < len(lengths):
            ids = [ids[number] for number in kept.tolist()]
        if (prose := details.get("prose")) and len(kept) < len(lengths):
            details["prose"] = Prose([prose.sentences[i] for i in kept.tolist()], prose.spans)
        if details.get("weights") is not None:
            details["weights"] = details["weights"][kept]
        if details.get("groups") is not None:
            details["groups"] = [details["groups"][number] for number in kept.tolist()]
        return cls(alphabet, recode[events], offsets_of(lengths[kept]), ids, **details)

    @classmethod
    def from_lists(cls, sequences: Iterable[Iterable[object]]) -> SequenceDatabase:
        """Build from lists of events. Labels become text, and ids count from 1."""
        codes: dict[str, int] = {}
        events: list[int] = []
        offsets = [0]
        for sequence in sequences:
            events += [codes.setdefault(str(label), len(codes)) for label in sequence]
            offsets.append(len(events))
        return cls.from_codes(list(codes), np.array(events, np.int32), np.array(offsets))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, number: int) -> tuple[str, ...]:
        number = range(len(self))[number]
        codes = self.events[self.offsets[number] : self.offsets[number + 1]]
        return tuple([self.labels[code] for code in codes.tolist()])

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return map(self.__getitem__, range(len(self)))

    def __str__(self) -> str:
        counts = (len(self), "sequence"), (len(self.events), "event"), (len(self.labels), "label")
        return ", ".join(counted(*count) for count in counts)

    def __repr__(self) -> str:
        return f"<SequenceDatabase: {self}>"

    @cached_property
    def lengths(self) -> NDArray[np.int64]:
        """The number of events in each sequence."""
        return np.diff(self.offsets)

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        """How many sequences each one counts as: its weight, or 1."""
        return np.ones(len(self), np.int64) if self.weights is None else self.weights

    @property
    def total_weight(self) -> int:
        """How many sequences they all count as, which is what supports are shares of."""
        return len(self) if self.weights is None else int(self.weights.sum())

    @cached_property
    def window_starts(self) -> NDArray[np.int64]:
        """For each event, the first place in `events` from which an occurrence may reach it."""
        return window_starts(self.matching, self.offsets, self.times)

    @cached_property
    def moments(self) -> NDArray[np.int64]:
        """For each event, the first place of its tie if ties are strict, and else its own."""
        return moments(self.matching, self.offsets, self.times)

    def per_event(self, places: NDArray[np.int64]) -> dict[str, Any]:
        """The fields that go with the events at `places`, such as their times, by name."""
        return per_event(self, places)

    def subset(self, numbers: NDArray[np.int64]) -> SequenceDatabase:
        """The database of the sequences with these indices."""
        places, offsets = take_rows(self.offsets, numbers)
        chosen = numbers.tolist()
        part = self.from_codes(
            self.labels, self.events[places], offsets, [self.ids[number] for number in chosen]
        )
        prose = self.prose and Prose(
            [self.prose.sentences[number] for number in chosen], self.prose.spans[places]
        )
        per_event: dict[str, Any] = self.per_event(places) | {"prose": prose}
        return replace(
            part,
            id_kind=self.id_kind,
            sources=self.sources,
            **per_event,
            weights=None if self.weights is None else self.weights[numbers],
            groups=self.groups and [self.groups[number] for number in chosen],
            matching=self.matching,
            warnings=self.warnings,
            templates=self.templates,
        )

    def matches(self, episode: Episode | str, shortest: bool = False) -> Matches:
        """The sequences that cover an episode within the limits of `matching`.

        Each comes with its earliest occurrence, or its shortest: by time, and then by events.

        >>> database = SequenceDatabase.from_lists(["xab", "ba", "aab"])
        >>> found = database.matches("a -> b")
        >>> found.sequences.tolist(), found.positions.tolist()
        ([0, 2], [[1, 2], [0, 2]])
        >>> database.matches("a -> b", shortest=True).positions.tolist()
        [[1, 2], [1, 2]]
        """
        episode = as_episode(episode)
        places = [self.places_of(label) for label in episode.labels]
        if not (shortest or self.matching.limits_span):
            sequences = self.offsets.searchsorted(min(places, key=len)[:-1], "right") - 1
            sequences = sequences[np.diff(sequences, prepend=-1) > 0]
            starts = self.offsets[sequences]
            found = self.scan(episode, places, starts)
            covered = found.max(axis=0) < self.offsets[sequences + 1]
            return Matches(sequences[covered], (found - starts).T[covered])
        sources = [places[v] for v, earlier in enumerate(episode.predecessors) if not earlier]
        starts = np.sort(np.concatenate([each[:-1] for each in sources]))
        sequences = self.offsets.searchsorted(starts, "right") - 1
        found = self.scan(episode, places, starts)
        firsts, lasts = found.min(axis=0), found.max(axis=0)
        fit = np.flatnonzero(lasts < self.offsets[sequences + 1])
        if self.matching.limits_span:
            fit = fit[self.window_starts[lasts[fit]] <= firsts[fit]]
        if shortest:
            firsts, lasts = firsts[fit], lasts[fit]
            durations = [] if self.times is None else [self.times[lasts] - self.times[firsts]]
            fit = fit[np.lexsort((lasts - firsts, *durations, sequences[fit]))]
        fit = fit[np.diff(sequences[fit], prepend=-1) > 0]
        return Matches(sequences[fit], (found[:, fit] - self.offsets[sequences[fit]]).T)

    def scan(
        self, episode: Episode, places: list[NDArray[np.int64]], starts: NDArray[np.int64]
    ) -> NDArray[np.int64]:
        """The greedy scan from each start: a row of places for each vertex."""
        found = np.empty((len(episode), len(starts)), np.int64)
        for vertex in topological(episode.predecessors):
            earliest = starts
            for source, target in episode.edges:
                if target == vertex:
                    earliest = np.maximum(earliest, self.after(found[source]))
            found[vertex] = places[vertex].take(places[vertex].searchsorted(earliest), mode="clip")
        return found

    def after(self, places: NDArray[np.int64]) -> NDArray[np.int64]:
        """The first place that an edge from each of these can lead to."""
        return (
            self.moments.searchsorted(places, "right") if self.matching.strict_ties else places + 1
        )

    def excerpt(self, number: int, positions: Iterable[int]) -> list[tuple[str, bool]]:
        """A sequence in pieces, with the events at `positions` marked True.

        For prose the pieces join up to the original sentence. Otherwise each is one label.
        """
        marked = set(map(int, positions))
        if self.prose is None:
            return [(label, place in marked) for place, label in enumerate(self[number])]
        sentence = self.prose.sentences[number]
        spans = self.prose.spans[[self.offsets[number] + place for place in sorted(marked)]]
        cuts = [0, *spans.ravel().tolist(), len(sentence)]
        pieces = [(sentence[cuts[i] : cuts[i + 1]], i % 2 == 1) for i in range(len(cuts) - 1)]
        return [piece for piece in pieces if piece[0]]

    def places_of(self, label: str) -> NDArray[np.int64]:
        """A label's places in `events`, closed by a place past the end that no search passes."""
        by_label, offsets = self._by_label
        code = bisect_left(self.labels, label)
        occurs = self.labels[code : code + 1] == (label,)
        return np.append(by_label[offsets[code] : offsets[code + occurs]], len(self.events))

    @cached_property
    def _by_label(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        counts = np.bincount(self.events, minlength=len(self.labels))
        # numpy sorts 16 bits by radix, which is several times as fast.
        keys = self.events.astype(np.uint16) if len(self.labels) <= 1 << 16 else self.events
        return np.argsort(keys, kind="stable"), offsets_of(counts)


def per_event(holder: Any, places: NDArray[np.int64]) -> dict[str, Any]:
    """What a database or an event log holds for each event beside its label, at `places`."""
    arrays = {name: getattr(holder, name) for name in ("times", "tiebreaks", "work")}
    taken = {name: None if array is None else array[places] for name, array in arrays.items()}
    prose = holder.prose and Prose(holder.prose.sentences, holder.prose.spans[places])
    return {**taken, "prose": prose}


def _sorted_alphabet(
    labels: Sequence[str], events: NDArray[np.integer[Any]]
) -> tuple[tuple[str, ...], NDArray[np.int32]]:
    """The distinct labels that occur, sorted, and each old code's place among them."""
    used = np.flatnonzero(np.bincount(events, minlength=len(labels))).tolist()
    used.sort(key=labels.__getitem__)
    names = list(map(labels.__getitem__, used))
    is_new = list(map(ne, names, [None, *names]))
    recode = np.full(len(labels), -1, np.int32)
    recode[used] = np.cumsum(is_new) - 1
    return tuple(compress(names, is_new)), recode
