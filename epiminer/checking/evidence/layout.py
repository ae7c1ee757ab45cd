"""The data laid against the routines: which event is which step, and what is amiss."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from epiminer.checking.evidence.kernels import Codes, Mask, Reals
from epiminer.checking.evidence.steps import Steps
from epiminer.core.checks.marking import Marking
from epiminer.core.ragged import Integers, offsets_of
from epiminer.core.results.lags import elapsed
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase

_NONE = np.empty(0, np.int64)


class Gaps(NamedTuple):
    """The steps that do not come where they are due. Places are -1 where there is none."""

    entries: Integers
    before: Integers
    after: Integers
    """The places of the nearest steps that did come."""
    elsewhere: Integers
    """The place of its own event, if that is out of order."""


class Waits(NamedTuple):
    """The time to each step from the last one that it waits for."""

    entries: Integers
    sources: Integers
    targets: Integers
    times: Reals


@dataclass(frozen=True, eq=False)
class Layout:
    database: SequenceDatabase
    labels: tuple[str, ...]
    """The model's, and then those that it has not seen."""
    codes: Codes
    """For each event, its place in `labels`."""
    steps: Steps
    walks: Walks
    """The occurrences of all routines."""
    is_open: Mask
    """For each sequence."""
    is_stream: bool
    is_background: Mask
    """For each of the model's labels, whether it often comes outside the routines."""

    @classmethod
    def of(
        cls,
        database: SequenceDatabase,
        alphabet: Sequence[str],
        steps: Steps,
        laid: Sequence[tuple[int, Walks]],
        is_open: Mask,
        is_stream: bool,
        is_background: Mask,
    ) -> Layout:
        """`laid` has a routine's number with some of its occurrences."""
        codes = {label: code for code, label in enumerate(alphabet)}
        recode = np.array([codes.setdefault(x, len(codes)) for x in database.labels], np.int32)
        walks = Walks(
            offsets_of(np.concatenate([_NONE, *(np.diff(own.offsets) for _, own in laid)])),
            np.concatenate([_NONE, *(own.steps + steps.offsets[n] for n, own in laid)]),
            np.concatenate([_NONE, *(own.places for _, own in laid)]),
        )
        events = recode[database.events]
        return cls(database, (*codes,), events, steps, walks, is_open, is_stream, is_background)

    @cached_property
    def numbers(self) -> Integers:
        """For each entry of the walks, its occurrence."""
        return self.walks.numbers

    @cached_property
    def firsts(self) -> Integers:
        return self.walks.firsts

    @cached_property
    def lasts(self) -> Integers:
        return self.walks.lasts

    @cached_property
    def sequences(self) -> Integers:
        """For each occurrence."""
        return self.database.offsets.searchsorted(self.firsts, "right") - 1

    @cached_property
    def routines(self) -> Integers:
        """For each occurrence."""
        return self.steps.owners[self.walks.steps[self.walks.offsets[:-1]]]

    @cached_property
    def is_free(self) -> Mask:
        is_free = np.ones(len(self.codes) + 1, bool)  # MISSING strikes the spare one
        is_free[self.walks.places] = False
        return is_free[:-1]

    @cached_property
    def is_stray(self) -> Mask:
        """For each event, whether it is no step, not even one out of order."""
        is_stray = self.is_free.copy()
        is_stray[self.gaps.elsewhere[self.gaps.elsewhere >= 0]] = False
        return is_stray

    def about(self, entries: Integers) -> dict[str, Any]:
        """The fields of a slip that these entries settle."""
        steps = self.walks.steps[entries]
        routines = self.steps.owners[steps]
        return {
            "place": self.walks.places[entries],
            "label": self.steps.labels[steps],
            "routine": routines,
            "step": steps - self.steps.offsets[routines],
            "walk": self.numbers[entries],
        }

    @cached_property
    def gaps(self) -> Gaps:
        places = self.walks.places
        entries = np.flatnonzero(places == MISSING)
        if not len(entries):
            return Gaps(_NONE, _NONE, _NONE, _NONE)
        came, walks = np.flatnonzero(places != MISSING), self.numbers[entries]
        following = came.searchsorted(entries)

        def neighbour(shift: int) -> Integers:
            other = came.take(following + shift, mode="clip")
            is_there = (following + shift >= 0) & (following + shift < len(came))
            return np.where(is_there & (self.numbers[other] == walks), places[other], -1)

        before, after = neighbour(-1), neighbour(0)
        low, high = np.where(before < 0, after, before), np.where(after < 0, before, after)
        labels = self.steps.labels[self.walks.steps[entries]]
        # A label that is also background is the step itself only if it stands next door.
        sizes = np.diff(self.walks.offsets)[walks]
        reach = 2 * ((self.lasts - self.firsts)[walks] // np.maximum(sizes - 2, 1) + 1)
        earliest = np.where((second := neighbour(-2)) < 0, low - reach, second)
        latest = np.where((second := neighbour(1)) < 0, high + reach, second)
        far, is_known = reach if self.is_stream else len(self.codes), ~self.is_background[labels]
        earliest = np.where(is_known, self.firsts[walks] - far, earliest)
        latest = np.where(is_known, self.lasts[walks] + far, latest)
        early, late = self.free_around(labels, low, high)
        is_early, is_late = (early >= earliest.clip(0)) & (before >= 0), (late >= 0) & (after >= 0)
        # Two copies of a label cannot have changed places.
        is_late &= (late <= latest) & (self.codes[after] != labels)
        is_early &= self.codes[before] != labels
        is_early &= ~is_late | (low - early <= late - high)
        found = np.where(is_early, early, np.where(is_late, late, -1))
        return Gaps(
            entries,
            before,
            after,
            each_once(found, np.minimum(abs(found - low), abs(found - high))),
        )

    def free_around(self, labels: Integers, low: Integers, high: Integers) -> list[Integers]:
        """With each label, the last free event before `low` and the first after `high`, or -1."""
        is_wanted = np.zeros(len(self.labels), bool)
        is_wanted[labels] = True
        free, size = np.flatnonzero(self.is_free & is_wanted[self.codes]), len(self.codes)
        keys = np.concatenate([[-1], np.sort(self.codes[free] * np.int64(size) + free), [2**62]])
        base, offsets = labels * size, self.database.offsets
        early = keys[keys.searchsorted(base + low) - 1] - base
        late = keys[keys.searchsorted(base + high)] - base
        following = offsets.searchsorted(low, "right")
        first, end = offsets[following - 1], offsets[following]
        return [np.where((first <= found) & (found < end), found, -1) for found in (early, late)]

    @cached_property
    def waits(self) -> Waits:
        times, (offsets, steps, places) = self.database.times, self.walks
        if times is None:
            return Waits(_NONE, _NONE, _NONE, np.empty(0))
        is_later = places != MISSING
        is_later[offsets[:-1]] = False
        entries = np.flatnonzero(is_later)
        earlier, beside = entries - 1, self.steps.side_by_side
        unsettled = np.arange(len(entries) if beside.any() else 0)
        while len(
            unsettled := unsettled[beside[steps[earlier[unsettled]], steps[entries[unsettled]]]]
        ):
            is_first = earlier[unsettled] == offsets[self.numbers[entries[unsettled]]]
            earlier[unsettled] = np.where(is_first, -1, earlier[unsettled] - 1)
            unsettled = unsettled[~is_first]
        is_timed = (earlier >= 0) & (places[earlier] != MISSING)
        if len(moved := np.sort(self.gaps.elsewhere[self.gaps.elsewhere >= 0])):
            # A step that came in between, out of order, has taken some of the time.
            near = np.flatnonzero(np.isin(self.numbers[entries], self.numbers[self.gaps.entries]))
            since, until = (moved.searchsorted(places[each[near]]) for each in (earlier, entries))
            is_timed[near[since < until]] = False
        if not is_timed.all():
            entries, earlier = entries[is_timed], earlier[is_timed]
        waited = elapsed(times, places[earlier], places[entries])
        return Waits(entries, steps[earlier], steps[entries], np.maximum(waited, 0))

    def marking(self) -> Marking:
        return Marking(len(self.codes), partial(_as_laid, self.walks, self.routines))


def _as_laid(walks: Walks, routines: Integers) -> tuple[Walks, Integers]:
    """Unlike a lambda, it can be pickled, and holds nothing else of the layout."""
    return walks, routines


def each_once(places: Integers, distances: Integers) -> Integers:
    """Of several claims to one event the nearest stands, and the others become -1."""
    order = np.lexsort((distances, places))
    claims = places.copy()
    claims[order[1:][np.diff(places[order]) == 0]] = -1
    return claims
