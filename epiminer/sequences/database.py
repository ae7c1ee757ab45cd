"""The sequence database."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiminer.episodes.episode import Episode, as_episode
from epiminer.episodes.order import topological
from epiminer.ragged import offsets_of, take_rows
from epiminer.sequences.matching import Matching
from epiminer.text import counted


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
    """For each of those and each vertex, the earliest position that fits, counted from 0."""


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
    weights: NDArray[np.int64] | None = field(default=None, kw_only=True)
    """How many sequences each one counts as, from 1 up. None if each counts once."""
    groups: Sequence[str] | None = field(default=None, kw_only=True)
    """In a contrast, the name of each sequence's group."""
    matching: Matching = field(default=Matching(), kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    """What reading warned of."""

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
        used = np.flatnonzero(np.bincount(events, minlength=len(labels))).tolist()
        alphabet = sorted({labels[code] for code in used})
        place = {label: code for code, label in enumerate(alphabet)}
        recode = np.array([place.get(label, -1) for label in labels], np.int32)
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
        return cls(tuple(alphabet), recode[events], offsets_of(lengths[kept]), ids, **details)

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
        return replace(
            part,
            id_kind=self.id_kind,
            prose=prose,
            sources=self.sources,
            times=None if self.times is None else self.times[places],
            weights=None if self.weights is None else self.weights[numbers],
            groups=self.groups and [self.groups[number] for number in chosen],
            matching=self.matching,
            warnings=self.warnings,
        )

    def matches(self, episode: Episode | str) -> Matches:
        """The sequences that cover an episode, and the earliest occurrence in each.

        >>> found = SequenceDatabase.from_lists(["xab", "ba", "aab"]).matches("a -> b")
        >>> found.sequences.tolist(), found.positions.tolist()
        ([0, 2], [[1, 2], [0, 2]])
        """
        episode = as_episode(episode)
        nowhere = np.array([len(self.events)])
        places = [self._places.get(label, nowhere) for label in episode.labels]
        sequences = self.offsets.searchsorted(min(places, key=len)[:-1], "right") - 1
        sequences = sequences[np.diff(sequences, prepend=-1) > 0]
        starts = self.offsets[sequences]
        found = np.empty((len(episode), len(sequences)), np.int64)
        for vertex in topological(episode.predecessors):
            earliest = starts
            for source, target in episode.edges:
                if target == vertex:
                    earliest = np.maximum(earliest, found[source] + 1)
            found[vertex] = places[vertex].take(places[vertex].searchsorted(earliest), mode="clip")
        covered = found.max(axis=0) < self.offsets[sequences + 1]
        return Matches(sequences[covered], (found - starts).T[covered])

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

    @cached_property
    def _places(self) -> dict[str, NDArray[np.int64]]:
        """Each label's places in `events`, closed by a place past the end that no search passes."""
        by_label = np.argsort(self.events, kind="stable")
        ends = np.cumsum(np.bincount(self.events, minlength=len(self.labels)))
        parts = np.split(by_label, ends)[:-1]
        return {
            label: np.append(part, len(self.events))
            for label, part in zip(self.labels, parts, strict=True)
        }
