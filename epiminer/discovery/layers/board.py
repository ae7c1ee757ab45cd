"""The layers so far, and the events that they own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.kernels.arrays import Places, Reals
from epiminer.discovery.layers.bursts import Burst, comes_in_runs
from epiminer.discovery.layers.drift import Drift
from epiminer.discovery.layers.ground import Backdrop, Fitted, Ground, Setting


@dataclass(frozen=True, eq=False)
class Layer:
    fitted: Fitted
    places: Places
    """In the stream: a line an occurrence, in rising order."""
    occurrences: float
    """Those, each counted by its sequence's weight."""

    @property
    def episode(self) -> Episode:
        return self.fitted.episode

    @cached_property
    def labels(self) -> frozenset[str]:
        return frozenset(self.episode.labels)

    def events_of(self, label: str) -> float:
        return self.occurrences * self.episode.labels.count(label)


@dataclass(frozen=True, eq=False)
class Repeats:
    """A burst layer. It is never fitted again, since other layers own the firsts of its runs."""

    label: str
    net: float
    places: Places


@dataclass(frozen=True, eq=False)
class Board:
    """A change gives a new board, so trying one needs no undoing."""

    setting: Setting
    kinds: Places
    """For each of the stream's pieces, which background it has."""
    layers: tuple[Layer, ...] = ()
    """In the best order that is known to peel them in."""
    repeats: tuple[Repeats, ...] = ()
    chattering: frozenset[str] = frozenset()
    """Labels that come in runs of any length, and so get no copies in a row."""
    reserved: Places = field(default_factory=lambda: np.empty(0, np.int32))
    """The places that routines own. No layer can have them."""
    ticks: Places = field(default_factory=lambda: np.empty(0, np.int32))
    """The places of labels that only come by the clock. No layer can have them either."""
    drift: Drift = field(default_factory=dict)
    given: frozenset[Episode] = frozenset()
    """Episodes that the user has named, so that their first layer has no price."""
    _grounds: dict[int, Ground] = field(default_factory=dict, init=False)

    @classmethod
    def empty(cls, setting: Setting) -> Board:
        kinds = np.zeros(len(setting.stream.starts) - 1, np.int32)
        return cls(setting, kinds, ticks=setting.clocks.lone_ticks())

    @cached_property
    def episodes(self) -> frozenset[Episode]:
        return frozenset(layer.episode for layer in self.layers)

    @cached_property
    def owned(self) -> int:
        """The events that layers and bursts own, not counting weights."""
        return sum(each.places.size for each in self.layers) + sum(
            r.places.size for r in self.repeats
        )

    def ground(self, cut: int = 0) -> Ground:
        """The events that no layer owns."""
        if cut not in self._grounds:
            for other in [other for other in self._grounds if other and cut]:
                del self._grounds[other]  # each is as large as the data
            backdrop = Backdrop(self.kinds, self.chattering, self.drift, self.given - self.episodes)
            self._grounds[cut] = Ground(self.setting, self.is_free(), backdrop, cut)
        return self._grounds[cut]

    def with_layer(self, fitted: Fitted) -> Board:
        """It takes a drawn cover: only then is what is left free of the pattern, and unbiased."""
        ground = self.ground(fitted.cut)
        residual, (cover,) = ground.residual, ground.draw(fitted)
        occurrences = float(residual.weights[residual.pieces[cover[:, 0]]].sum())
        layer = Layer(fitted, residual.origins[cover], occurrences)
        return replace(self, layers=(*self.layers, layer))

    def with_bursts(self, bursts: Sequence[Burst]) -> Board:
        had = Counter(repeats.label for repeats in self.repeats)
        drawn = (Repeats(it.label, it.net, it.repeats(had[it.label])) for it in bursts)
        chattering = self.chattering.union(burst.label for burst in bursts if burst.is_chatter)
        return replace(self, repeats=(*self.repeats, *drawn), chattering=chattering)

    def without(self, *gone: Layer) -> Board:
        return replace(self, layers=tuple(layer for layer in self.layers if layer not in gone))

    def in_order_of(self, before: Board) -> Board:
        """With a last layer that replaces one of `before` in that one's place."""
        gone = [place for place, layer in enumerate(before.layers) if layer not in self.layers]
        if len(self.layers) != len(before.layers) or not gone:
            return self
        *rest, last = self.layers
        moved = replace(self, layers=(*rest[: gone[0]], last, *rest[gone[0] :]))
        moved._grounds.update(self._grounds)
        return moved

    def refit(self, layer: Layer) -> Fitted:
        """A layer's episode, fitted to the events that are free here."""
        return self.ground(layer.fitted.cut).fit(layer.fitted.guess())

    def flaps(self, layer: Layer) -> bool:
        """Whether its occurrences come in runs."""
        ground = self.without(layer).ground()
        return comes_in_runs(ground, ground.lookup.ranks[layer.places])

    def lifts(self) -> Reals | None:
        """For each place in the stream, how much commoner its label is there than overall.

        That is by the kinds and the drift of the free events. None if there are neither.
        """
        stream, ground = self.setting.stream, self.ground()
        counts, totals = ground.residual.counts, ground.residual.totals
        if len(totals) == 1 and not self.drift:
            return None
        by_kind = (counts + 1) / (np.outer(totals / max(totals.sum(), 1), counts.sum(axis=0)) + 1)
        lifts = by_kind[np.repeat(self.kinds, np.diff(stream.starts)), stream.events]
        return np.asarray(lifts / ground.rates.rarities(self.drift))

    def is_free(self) -> NDArray[np.bool_]:
        """For each place in the stream, whether no routine, clock, layer or burst owns it."""
        is_free = np.ones(len(self.setting.stream.events), bool)
        is_free[self.reserved] = is_free[self.ticks] = False
        for places in [each.places for each in self.layers] + [
            each.places for each in self.repeats
        ]:
            is_free[places] = False
        return is_free
