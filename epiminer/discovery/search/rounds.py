"""The search: seed, grow and take until nothing pays, then sweep, and seed again."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Self

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.ground import Exhausted, Fitted, Setting
from epiminer.discovery.layers.standing import standings
from epiminer.discovery.search import moves, sweeps
from epiminer.discovery.search.admission import admitted, refitted, settled
from epiminer.discovery.search.chatter import LoudLabels, other_bursts
from epiminer.discovery.search.drifting import (
    drift_behind,
    may_be_drift,
    still_drifting,
    with_drift,
)
from epiminer.discovery.search.growth import grow
from epiminer.discovery.search.kinds import Kinds
from epiminer.discovery.search.mending import mended
from epiminer.discovery.search.seeds import FAR, NEAR, SEEDS_FITTED, Seeds
from epiminer.discovery.search.ties import untied

_PATIENCE = 4
"""Seeding ends after this many seeds in a row have grown into nothing."""
_MOST_ROUNDS, _LAYERS_A_ROW = 5, 4
_WORK_AN_EVENT_AND_ROW, _LEAST_WORK, _ALL_ROWS = 200, 5e8, 500
"""Real data takes about a tenth of this. The least is a quarter of a minute or so."""
_VAGUE = 0.3
_LOOSE = 0.9
"""Around looser occurrences a further step is mostly chance, and seeds find the real ones."""
_CROWDED = 0.1
"""Where layers own less of the data than this, one hardly keeps a step from another."""


class Search:
    def __init__(
        self,
        setting: Setting,
        top: int | None,
        containing: Sequence[str],
        on_change: Callable[[Board], None],
        start: Board | None = None,
    ) -> None:
        """The layers of `start` may change, but its reserved places stay out of reach."""
        self.board, self.is_cut_short = start or Board.empty(setting), False
        self.is_exhausted = False
        self.kinds = Kinds(setting)
        self._top, self._containing, self._on_change = top, containing, on_change
        self._seeds: dict[tuple[int, bool], Seeds] = {}
        self._stale: set[Episode] = set()
        """Their residuals have changed since they grew."""
        self._loud = LoudLabels(self.board)
        self._tried: set[tuple[str, Episode, frozenset[Episode]]] = set()

    @property
    def ending(self) -> str:
        """As `Cover.ending`."""
        return "work" if self.is_exhausted else "top" if self.is_cut_short else "ended"

    def run(self) -> Self:
        work, events = self.board.setting.work, len(self.board.setting.stream.events)
        rows = _ALL_ROWS if self._top is None else max(self._top, 20)
        work.limit = work.done + _LEAST_WORK + _WORK_AN_EVENT_AND_ROW * events * rows
        try:
            self._rounds()
        except Exhausted:
            self.is_exhausted = True
        work.limit = math.inf
        self.board = untied(mended(self.board))
        while self._is_overfull(self.board):
            least = min(self.board.layers, key=lambda layer: layer.fitted.net)
            self.board, self.is_cut_short = self.board.without(least), True
        return self

    def _rounds(self) -> None:
        for _ in range(_MOST_ROUNDS):
            self._seed()
            if len(drift := still_drifting(self.board)) < len(self.board.drift):
                self._move_to(replace(self.board, drift=drift))
                self._seeds = {}
                self._stale.update(self.board.episodes)
                self._seed()
            before = self.board.episodes
            if self._try_kinds(self.board, is_last_chance=True):
                self._seed()
            self._sweep()
            for layer in self._each_layer():
                if may_be_drift(layer.fitted):
                    self._try_drift(self.board.without(layer), layer.fitted)
            if self.board.episodes == before and not self._take_other_bursts():
                break

    def _seed(self) -> None:
        """Among neighbours, then among those that are also close in time, and last from afar."""
        self.is_cut_short = False
        for cut in sorted({0, len(self.board.setting.stream.cuts) - 1}):
            if not self.is_cut_short:
                self._seed_under(cut, False)
        if not self.is_cut_short and self.board.ground().usual_length > FAR.distances[-2]:
            self._seed_under(0, True)

    def _seed_under(self, cut: int, is_far: bool) -> None:
        failures, labels = 0, self.board.setting.stream.labels
        seen: set[tuple[frozenset[Episode], int]] = set()
        while failures < _PATIENCE:
            ground = self.board.ground(cut)
            if (cut, is_far) not in self._seeds:
                self._seeds[cut, is_far] = Seeds(labels, FAR if is_far else NEAR)
            pairs = self._seeds[cut, is_far]
            seeds = [*islice(pairs.ranked(ground, self._containing), SEEDS_FITTED)]
            if not seeds:
                return
            fits = ground.fit_all(dict(seeds), -ground.setting.price(2) / 2)
            best = max(fits, key=lambda fitted: fitted.net)
            if self._try_drift(self.board, best, is_seed=True):
                continue
            # Beside loud runs a vague pair would grow into a blob of all the quiet labels.
            if best.fit.doubt > _VAGUE and self._try_burst(best, pairs):
                continue
            grown = grow(ground, best)
            if self._try_drift(self.board, grown):
                continue
            is_suspect = grown.net > 0 and self.kinds.suspects(grown)
            if is_suspect and self._try_kinds(self.board.with_layer(grown)):
                continue
            if self._try_burst(grown, pairs):
                continue
            board = admitted(self.board, grown)
            if new := [layer for layer in board.layers if layer not in self.board.layers]:
                if self._is_overfull(board):
                    self.is_cut_short = True
                    return
                board = settled(board, new[0])
            is_stuck = board is self.board or (board.episodes, board.owned) in seen
            seen.add((board.episodes, board.owned))
            self._move_to(board)
            if not is_stuck:
                failures = 0 if new else failures
            else:
                failures += 1
                deviances = {guess.episode: deviance for guess, deviance in reversed(seeds)}
                for fitted in fits:
                    if fitted is best or fitted.fit.gain < fitted.price / 4:
                        pairs.fail(fitted.episode, deviances[fitted.episode])

    def _sweep(self) -> None:
        self._regrow_stale()
        for layer in self._each_layer():
            if layer.fitted.fit.closeness < _LOOSE and self._is_new("branch", layer, [layer]):
                self._move_to(sweeps.branched(self.board, layer))
        for layer in self._each_layer():
            if self._is_new("promote", layer, rivals := sweeps.rivals_of(self.board, layer)):
                self._move_to(sweeps.promoted(self.board, layer, rivals))
        if self.board.owned > _CROWDED * len(self.board.setting.stream.events):
            unowned = self.board.without(*self.board.layers)
            for layer in self._each_unsettled():
                if self._is_new("extend", layer, [layer]):
                    self._move_to(
                        sweeps.extended(self.board, layer, unowned.ground(layer.fitted.cut))
                    )
        self._regrow_stale()
        for layer in self._each_unsettled():
            others = sweeps.partners(self.board, layer)
            if not layer.episode.is_serial and self._is_new("split", layer, [layer, *others]):
                self._move_to(sweeps.split(self.board, layer, others))

    def _regrow_stale(self) -> None:
        for layer in self._each_layer():
            if layer.episode in self._stale:
                self._move_to(sweeps.regrown(self.board, layer))
                self._stale.discard(layer.episode)

    def _each_layer(self) -> Iterator[Layer]:
        """For each episode, its first layer as the board has it by then."""
        for episode in dict.fromkeys(layer.episode for layer in self.board.layers):
            yield from islice((each for each in self.board.layers if each.episode == episode), 1)

    def _each_unsettled(self) -> Iterator[Layer]:
        return (layer for layer in self._each_layer() if not sweeps.is_settled(self.board, layer))

    def _is_new(self, move: str, layer: Layer, others: list[Layer]) -> bool:
        """Whether there is a joint move to make, which has not been tried."""
        attempt = move, layer.episode, frozenset(other.episode for other in others)
        is_new = attempt not in self._tried
        self._tried.add(attempt)
        return is_new and bool(others)

    def _try_burst(self, fitted: Fitted, pairs: Seeds) -> bool:
        if burst := self._loud.drowning(self.board, max(fitted.fit.gain, fitted.price)):
            self._move_to(self.board.with_bursts([burst]))
            pairs.forget_counts()
        return burst is not None

    def _try_drift(self, board: Board, fitted: Fitted, is_seed: bool = False) -> bool:
        """Runs look like a rate that varies, so those that drown it are taken out first."""
        if not (known := drift_behind(board, fitted, is_seed)):
            return False
        if burst := self._loud.drowning(self.board, 0):
            self._move_to(self.board.with_bursts([burst]))
        else:
            self._move_to(with_drift(self.board, known))
            self._stale.update(x.episode for x in self.board.layers if may_be_drift(x.fitted))
        self._seeds = {}
        return True

    def _try_kinds(self, board: Board, is_last_chance: bool = False) -> bool:
        other = self.kinds.reconsidered(board, is_last_chance)
        if other is None:
            return False
        if not other.layers:
            self._seeds, self._tried = {}, set()
        self._move_to(other)
        self._stale.update(other.episodes)
        return True

    def _take_other_bursts(self) -> bool:
        """Runs of one label make the others look close. Says whether a layer lived off that."""
        if not (bursts := other_bursts(self.board)):
            return False
        board = self.board.with_bursts(bursts)
        gained = sum(burst.net for burst in bursts)
        for layer in board.layers:
            if layer.fitted.net < gained:
                board = refitted(board, layer)
        for layer in board.layers:
            if moves.counts_off(layer.episode, board.chattering):
                board = sweeps.regrown(board, layer)
        has_lost = board.episodes != self.board.episodes
        self._move_to(board)
        return has_lost

    def _move_to(self, board: Board) -> None:
        old = self.board.episodes
        counts = {layer.episode: layer.occurrences for layer in self.board.layers[::-1]}
        shifted = {
            layer.episode
            for layer in board.layers
            if layer.occurrences > 1.1 * counts.get(layer.episode, layer.occurrences)
        }
        came = [layer for layer in board.layers if layer.episode not in old]
        touched = {label for episode in old ^ board.episodes | shifted for label in episode.labels}
        touched.update(repeats.label for repeats in board.repeats[len(self.board.repeats) :])
        self._stale.update(
            layer.episode for layer in board.layers if layer.labels & touched and [layer] != came
        )
        self.board = board
        self._on_change(board)

    def _is_overfull(self, board: Board) -> bool:
        if self._top is None:
            return False
        rows = sum(row.variant_of is None for row in standings(board, self._containing))
        return rows > self._top or len(board.layers) > _LAYERS_A_ROW * max(self._top, 20)
