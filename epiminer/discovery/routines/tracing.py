"""One pass of an automaton over a field: its weight, and the occurrences on one path."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiminer.core.ragged import Integers, offsets_of
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.discovery.layers.ground import Stopped
from epiminer.discovery.routines.automaton import Automaton
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.moves import Table, log_length_chances, table_of
from epiminer.discovery.routines.passing import (
    ENTRY_WIDTH,
    NODE_WIDTH,
    Path,
    Room,
    Track,
    run_pass,
)
from epiminer.discovery.routines.rates import Rates, Reals, Tally

_LONG = 2000
"""Beyond this length, ln Z goes on in a straight line."""


def traced(field: Field, automaton: Automaton, rates: Rates, beam: float, seed: int) -> "Trace":
    """With seed 0, along the likeliest path."""
    track, table = field.track(automaton.labels), table_of(automaton, rates)
    _, firsts = np.unique(automaton.labels, return_index=True)
    boosts = -np.log(rates.background[firsts])[track.letters]
    if field.lifts is not None:
        boosts -= np.log(field.lifts[track.places])
    size, states = len(track.places), len(table.moves.stays)
    width = 2 * states + 256
    while True:
        room = Room(
            np.empty((2 * width, ENTRY_WIDTH), np.int64),
            np.empty(2 * width),
            np.full(states, -1, np.int64),
            np.empty((1024 * width, NODE_WIDTH), np.int32),
        )
        path = Path(np.full(size, -1, np.int64), np.arange(size), np.zeros(len(track.lengths)))
        if run_pass(track, table.moves, boosts, float(beam), seed, room, path, field.stop):
            if field.stop[0]:
                raise Stopped
            return Trace(field, automaton, track, table, path)
        width *= 4


@dataclass(frozen=True, eq=False)
class Trace:
    field: Field
    automaton: Automaton
    track: Track
    table: Table
    path: Path

    @cached_property
    def log_ratio(self) -> float:
        """ln W / Z over all pieces: how much likelier they are than under the background alone."""
        field, track, moves = self.field, self.track, self.table.moves
        chances = np.empty(min(int(field.lengths.max()), _LONG) + 2)
        log_length_chances(moves, chances)
        beyond = np.maximum(field.lengths - _LONG, 0)
        log_z = chances[field.lengths - beyond] + beyond * (chances[-1] - chances[-2])
        idle_events = field.weights @ field.lengths - track.weights @ track.lengths
        idle = idle_events * moves.idle[0, 0]
        idle += (field.weights.sum() - track.weights.sum()) * moves.idle[0, 2]
        # Over the orders of simultaneous events it is the mean that counts, not the sum.
        orders = np.log(np.arange(len(track.places)) - track.groups[:-1] + 1.0)
        totals = self.path.totals - np.add.reduceat(orders, track.offsets[:-1])
        return float(track.weights @ totals + idle - field.weights @ log_z)

    @cached_property
    def _slots(self) -> Integers:
        return np.flatnonzero(self.path.moves >= 0)

    @cached_property
    def _offsets(self) -> Integers:
        """Of the occurrences, among the slots."""
        opens = self.table.moves.sources[self.path.moves[self._slots]] == 0
        return np.append(np.flatnonzero(opens), len(opens))

    @cached_property
    def _pieces(self) -> Integers:
        """For each occurrence, among the track's."""
        return self.track.offsets.searchsorted(self._slots[self._offsets[:-1]], "right") - 1

    @cached_property
    def weights(self) -> Reals:
        """For each occurrence."""
        return self.track.weights[self._pieces]

    @cached_property
    def _moves(self) -> Integers:
        """Those of the slots, and after each occurrence the one that closes it."""
        moves, taken, ends = self.table.moves, self.path.moves[self._slots], self._offsets[1:]
        closings = (moves.targets[taken[ends - 1]] + 1) * (moves.letter_count + 1) - 1
        return np.insert(taken, ends, moves.offsets[closings])

    @cached_property
    def _arcs(self) -> tuple[Integers, Integers]:
        """Those of each move, with their offsets. All but a move's last are missing steps."""
        table, moves = self.table, self._moves
        missing = table.missing[moves]
        offsets = offsets_of(missing + 1)
        arcs = np.repeat(table.arcs[moves], missing + 1)
        slips = np.flatnonzero(missing)
        for depth in range(1, missing.max(initial=0) + 1):
            slips = slips[missing[slips] >= depth]
            states = self.automaton.targets[arcs[offsets[slips] + depth - 1]]
            steps = table.moves.steps[moves[slips]]
            arcs[offsets[slips] + depth] = table.routes.arcs[states, steps]
        return arcs, offsets

    @cached_property
    def walks(self) -> Walks:
        arcs, offsets = self._arcs
        steps, closing = self.automaton.steps[arcs], len(self.automaton.labels)
        places, ends = np.full(len(arcs), MISSING), offsets[1:] - 1
        places[ends[steps[ends] < closing]] = self.track.places[self.path.events[self._slots]]
        closings, kept = np.flatnonzero(steps == closing), steps < closing
        # What is still due at an open end is not missing.
        is_running = self.track.is_open[self._pieces] & (np.diff(self._pieces, append=-1) != 0)
        is_last = np.zeros(len(ends), bool)
        is_last[steps[ends] == closing] = is_running
        kept &= ~np.repeat(is_last, np.diff(offsets))
        bounds = np.append(0, np.cumsum(kept)[closings])
        return Walks(bounds, steps[kept], places[kept])

    @cached_property
    def owned(self) -> Reals:
        """For each of the stream's labels, the events that the occurrences have."""
        stream = self.field.stream
        events = stream.events[self.track.places[self.path.events[self._slots]]]
        weights = np.repeat(self.weights, np.diff(self._offsets))
        return np.bincount(events, weights, len(stream.labels)).astype(float)

    def tally(self) -> Tally:
        automaton, size = self.automaton, len(self.automaton.labels) + 1
        (arcs, _), missing = self._arcs, self.table.missing[self._moves]
        weights = np.repeat(self.weights, np.diff(self._offsets) + 1)
        sources = self.table.moves.sources[self.path.moves[self._slots]]
        waiting = np.repeat(self.weights, np.diff(self._offsets)) * (sources > 0)
        gaps = np.diff(self.track.ranks[self._slots], prepend=0) - 1
        return Tally(
            np.bincount(arcs, np.repeat(weights, missing + 1), len(automaton.steps)).astype(float),
            float(weights.sum() - self.weights.sum()),
            float(weights @ (missing > 0)),
            float(weights @ missing),
            np.bincount(automaton.waits[sources], waiting * gaps, size).astype(float),
            np.bincount(automaton.waits[sources], waiting, size).astype(float),
            self._idle_counts(),
        )

    def _idle_counts(self) -> Reals:
        field, ranks, weights = self.field, self.track.ranks[self._slots], self.weights
        firsts, lasts = ranks[self._offsets[:-1]], ranks[self._offsets[1:] - 1]
        holders = weights * (np.diff(self._pieces, prepend=-1) > 0)
        later = holders @ (self.track.lengths[self._pieces] - firsts)
        held = holders.sum()
        before = field.weights @ field.lengths - later, held, field.weights.sum() - held
        after = later - weights @ (lasts - firsts + 1), weights.sum() - held, held
        return np.array([before, after], float)
