"""One residual, on which episodes are fitted and their covers drawn."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.discovery.kernels.arrays import Automaton, Limits, Lookup, Places, Residual, Scan
from epiminer.discovery.kernels.covers import draw_cover
from epiminer.discovery.kernels.fitting import Fit, fit_layer
from epiminer.discovery.kernels.limited_covers import RING, draw_limited_cover
from epiminer.discovery.kernels.placings import LONG, Lengths
from epiminer.discovery.kernels.residual import close_up, scan_of
from epiminer.discovery.layers.automata import automaton_of, is_small_enough
from epiminer.discovery.layers.axes import Axis, axes_of
from epiminer.discovery.layers.clocks import Clocks, clocks_of
from epiminer.discovery.layers.drift import Drift, Rates
from epiminer.discovery.layers.stream import NO_LIMITS, Stream

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_WORTH_A_THREAD = 2000
"""Fewer events are handled sooner than they are handed over."""
_SURE = 0.02
_FIT_OVERHEAD = 2000


class Stopped(Exception):
    """The search was called off."""


class Exhausted(Exception):
    """The search has done all the work that it may."""


@dataclass
class Work:
    """Counted in moves through a machine and not in seconds, so that every run ends alike."""

    done: float = 0.0
    limit: float = math.inf

    def add(self, amount: float) -> None:
        self.done += amount
        if self.done > self.limit:
            raise Exhausted


@dataclass(frozen=True)
class Setting:
    """What stays the same through a search."""

    stream: Stream
    alpha: float
    max_size: int
    random: np.random.Generator
    submit: Callable[..., Future[Any]] | None
    stop: Integers
    work: Work = field(default_factory=Work)

    @cached_property
    def axes(self) -> list[Axis]:
        return axes_of(self.stream)

    @cached_property
    def clocks(self) -> Clocks:
        return clocks_of(self.stream, self.price(1))

    def price(self, size: int, unordered_pairs: int = 0) -> float:
        """In nats: naming the labels, the order and the parameters, and the error rate.

        The chances e^-price of all episodes add up to less than alpha.
        """
        naming = size * (math.log(len(self.stream.labels)) + 1) + unordered_pairs
        return naming + math.log(self.stream.event_count) / 2 - math.log(self.alpha)

    def each(
        self, task: Callable[[Item], Outcome], items: list[Item], events: float
    ) -> list[Outcome]:
        """The outcomes in order, from threads if each task reads enough events."""
        if self.submit is None or len(items) < 2 or events < _WORTH_A_THREAD:
            outcomes = list(map(task, items))
        else:
            outcomes = [future.result() for future in [self.submit(task, item) for item in items]]
        self.check()
        return outcomes

    def check(self) -> None:
        if self.stop[0]:
            raise Stopped


class Guess(NamedTuple):
    episode: Episode
    occurrences: float
    closeness: float


class Fitted(NamedTuple):
    episode: Episode
    fit: Fit
    price: float
    cut: int
    """Which of the stream's `cuts` it was fitted under."""

    @property
    def net(self) -> float:
        return self.fit.gain - self.price

    @property
    def is_sure(self) -> bool:
        """Whether it is beyond doubt which events are its occurrences."""
        return self.fit.doubt < _SURE

    def guess(self, episode: Episode | None = None) -> Guess:
        """Where a fit of this episode, or of one near it, may start."""
        least = 0.001 if episode is None else 0.1
        occurrences, closeness = max(self.fit.occurrences, 1), max(self.fit.closeness, least)
        return Guess(episode or self.episode, occurrences, closeness)


class Backdrop(NamedTuple):
    """What a board says about its free events."""

    kinds: Places
    chattering: frozenset[str]
    drift: Drift
    unpriced: frozenset[Episode]


class Ground:
    def __init__(
        self, setting: Setting, is_free: NDArray[np.bool_], backdrop: Backdrop, cut: int
    ) -> None:
        self.setting, self.cut = setting, cut
        kinds, self.chattering, drift, self._unpriced = backdrop
        stream = setting.stream
        starts = stream.cuts[cut] if cut else stream.starts
        weights = stream.weights
        if len(starts) != len(stream.offsets):
            weights = weights[stream.sequences_at(starts[:-1])]
        if cut:
            kinds = kinds[stream.starts.searchsorted(starts[:-1], "right") - 1]
        kind_count, free = int(kinds.max()) + 1, np.count_nonzero(is_free)
        events, origins, pieces = np.empty((3, free + 1), np.int32)
        counts, totals = np.zeros((kind_count, len(stream.labels))), np.zeros(kind_count)
        offsets, steady = np.empty_like(starts), np.empty(0)
        roomy = Residual(events, origins, pieces, offsets, weights, kinds, counts, totals, steady)
        self.lookup = Lookup(*stream.places, np.empty(len(is_free), np.int32))
        close_up(stream.events, is_free, starts, roomy, self.lookup.ranks)
        self.residual = roomy._replace(events=events[:-1], origins=origins[:-1], pieces=pieces[:-1])
        self._follow(drift)
        setting.work.add(len(is_free))

    def under(self, drift: Drift) -> "Ground":
        """The same events with other labels varying."""
        other = copy(self)
        other._follow(drift)
        return other

    def _follow(self, drift: Drift) -> None:
        self.drift = drift
        self._fitted: dict[Episode, tuple[Fitted, float]] = {}
        if drift:
            rarities = self.rates.rarities(drift)[self.residual.origins]
            self.residual = self.residual._replace(rarities=rarities)

    @cached_property
    def rates(self) -> Rates:
        return Rates(self.residual, self.lookup, self.setting.axes)

    @cached_property
    def lengths(self) -> Lengths:
        residual, width = self.residual, LONG + 2
        lengths = np.diff(residual.offsets)
        keys = np.minimum(lengths, LONG + 1) + residual.kinds * width
        counts = np.bincount(keys, residual.weights).astype(float)
        distinct = np.flatnonzero(counts)
        means = np.bincount(keys, residual.weights * lengths)[distinct] / counts[distinct]
        means = np.where(distinct % width > LONG, means, distinct % width)
        offsets = distinct.searchsorted(np.arange(len(residual.totals) + 1) * width)
        return Lengths(means, counts[distinct], offsets)

    @cached_property
    def usual_length(self) -> float:
        """The length of the piece that an event finds itself in, on average."""
        lengths, counts, _ = self.lengths
        return float(counts @ lengths**2) / max(float(counts @ lengths), 1)

    def count(self, label: str) -> float:
        return float(self.residual.counts[:, self.setting.stream.codes[label]].sum())

    def fit(self, guess: Guess) -> Fitted:
        return self.fit_all([guess])[0]

    def fit_afresh(self, guess: Guess) -> Fitted:
        """From this start, even if the episode was fitted here from another."""
        self._fitted.pop(guess.episode, None)
        return self.fit(guess)

    def fit_all(self, guesses: Iterable[Guess], needed: float = -math.inf) -> list[Fitted]:
        """Each episode once. A fit is left unfinished once its net gain cannot reach `needed`."""
        distinct = {guess.episode: guess for guess in reversed(list(guesses))}
        new = [
            guess
            for episode, guess in distinct.items()
            if episode not in self._fitted or self._fitted[episode][1] > needed
        ]
        if new:
            codes, offsets = self.setting.stream.codes, self.lookup.offsets
            events = sum(offsets[codes[x] + 1] - offsets[codes[x]] for x in new[0].episode.labels)
            lengths = self.lengths
            fits = self.setting.each(lambda guess: self._fit(guess, lengths, needed), new, events)
            self._fitted.update((fitted.episode, (fitted, needed)) for fitted, _ in fits)
            self.setting.work.add(sum(work for _, work in fits))
        return [self._fitted[episode][0] for episode in reversed(distinct)]

    def draw(self, fitted: Fitted, count: int = 1) -> list[Places]:
        """Covers from the posterior: a line an occurrence, with its places here in rising order."""
        automaton, scan, limits = self.scan(fitted.episode)
        arguments = fitted.fit.boosts, fitted.fit.closeness
        covers = []
        for seed in self.setting.random.integers(1 << 30, 1 << 62, count).tolist():
            if len(limits.reach):
                places = np.sort(draw_limited_cover(scan, automaton, limits, *arguments, seed))
            else:
                places = draw_cover(scan, automaton, *arguments, seed)[::-1].copy()
            covers.append(places.reshape(-1, automaton.size))
        return covers

    def by_vertex(self, cover: Places) -> Places:
        """The same with a column a vertex: those are sorted by label, and copies in order."""
        order = np.argsort(self.residual.events[cover], axis=1, kind="stable")
        return np.take_along_axis(cover, order, axis=1)

    def _fit(self, guess: Guess, lengths: Lengths, needed: float) -> tuple[Fitted, float]:
        """With the work that it took. An episode that is too wide for a machine gains nothing."""
        episode, residual = guess.episode, self.residual
        size = len(episode)
        unordered = size * (size - 1) // 2 - sum(map(int.bit_count, episode.predecessors))
        price = self.setting.price(size, unordered) + self.cut + len(residual.totals) - 1
        if not is_small_enough(episode):
            none = np.zeros(len(residual.totals))
            fit = Fit(-math.inf, 0.0, guess.closeness, 0.0, none, none)
            return Fitted(episode, fit, price, self.cut), 0
        automaton, scan, limits = self.scan(episode)
        start = float(guess.occurrences), float(guess.closeness)
        background = residual.counts, residual.totals, lengths
        fit = fit_layer(
            scan, automaton, limits, *background, start, needed + price, self.setting.stop
        )
        if episode in self._unpriced:
            price = self.cut + self._chance_gain(automaton, fit)
        moves = len(scan.places) * (1 + len(automaton.sources) / len(automaton.labels))
        if len(limits.reach):  # each start is followed alone
            ahead = (
                scan.places.searchsorted(limits.reach[:1000]) - np.arange(len(scan.places))[:1000]
            )
            moves *= 1 + float(np.minimum(ahead, RING).sum()) / max(len(ahead), 1) / size
        return Fitted(episode, fit, price, self.cut), moves + len(lengths.lengths) + _FIT_OVERHEAD

    def _chance_gain(self, automaton: Automaton, fit: Fit) -> float:
        """What a given episode must beat. Nothing, if it has most events of one of its labels."""
        most = np.min(self.residual.counts[:, automaton.labels].sum(axis=0) / automaton.copies)
        if fit.occurrences > most / 2:
            return min(fit.gain, 0.0) - 1e-9
        return len(self.residual.totals) - 1 - math.log(self.setting.alpha)

    def scan(self, episode: Episode) -> tuple[Automaton, Scan, Limits]:
        stream = self.setting.stream
        automaton = automaton_of(episode, stream.codes, stream.strict_ties)
        scan = scan_of(self.residual, self.lookup, automaton)
        if varying := [
            self.drift[code] for code in automaton.labels.tolist() if code in self.drift
        ]:
            rarities = self.residual.rarities[scan.places]
            # In time, occurrences may be as much commoner as their first label is. Z cannot follow
            # where that also changes their room: within a case, and between pauses.
            is_whole = len(self.residual.offsets) == len(stream.offsets)
            follows = is_whole and all(self.setting.axes[v.axis].name != "case" for v in varying)
            scan = scan._replace(rarities=rarities, openings=rarities[:0] if follows else rarities)
        if not len(stream.limits.reach):
            return automaton, scan, NO_LIMITS
        origins = self.residual.origins[scan.places]
        last = origins.searchsorted(stream.limits.reach[origins], "right") - 1
        return automaton, scan, Limits(scan.places[last], stream.limits.moments[origins])
