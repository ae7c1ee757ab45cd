"""Kinds of sequences. Labels that one kind favours keep company, and are no pattern for that."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.ground import Fitted, Ground, Guess, Setting
from epiminer.discovery.search import mixtures
from epiminer.discovery.search.admission import refitted
from epiminer.discovery.search.sweeps import peeled

_TIGHT, _NEARLY, _SWEEPS = 0.3, 0.7, 2


class Kinds:
    """Watches for layers that may be mere company, and tries a mixture of backgrounds on them."""

    def __init__(self, setting: Setting) -> None:
        self.company: list[Episode] = []
        """What the mixture explained away. Empty while there is one background."""
        self._setting = setting
        self._are_possible = len(setting.stream.starts) > 2 * mixtures.PIECES_A_KIND
        self._is_suspect: dict[Episode, bool] = {}
        self._suspects_tried = 0
        self._patterns_when_drawn: frozenset[Episode] = frozenset()

    def suspects(self, fitted: Fitted) -> bool:
        """Company gains nearly as much when each sequence is shuffled."""
        if not self._are_possible or fitted.cut or fitted.fit.closeness < _TIGHT:
            return False
        if fitted.episode not in self._is_suspect:
            shuffled = self._shuffled.fit(fitted.guess())
            self._is_suspect[fitted.episode] = shuffled.fit.gain > _NEARLY * fitted.fit.gain
        return self._is_suspect[fitted.episode]

    def company_beside(self, rows: Sequence[Collection[str]]) -> list[Episode]:
        """Without labels that stand together in a row, since more than kinds joins those."""
        return [e for e in self.company if all(len(set(e.labels) & set(row)) < 2 for row in rows)]

    def reconsidered(self, board: Board, is_last_chance: bool = False) -> Board | None:
        """A board with other backgrounds, if it is time for one.

        A mixture is dear to fit, so it is tried only as the suspects double in number.
        """
        suspects = [layer for layer in board.layers if self.suspects(layer.fitted)]
        if self.company:
            return self._redrawn(board, suspects, is_last_chance)
        if len(suspects) <= max(1, self._suspects_tried * (1 if is_last_chance else 2)):
            return None
        self._suspects_tried = len(suspects)
        return self._afresh(board, suspects)

    def _afresh(self, board: Board, suspects: list[Layer]) -> Board | None:
        """An empty board with kinds, since all so far was measured against the wrong background.

        They must explain half of the suspects, and two at least: one is as well said as a pattern.
        """
        freed = replace(board.without(*suspects), repeats=())
        mixture, plain = mixtures.best_mixture(freed.ground())
        if len(mixture.sizes) == 1:
            return None
        kinds = mixtures.drawn_kinds(freed.ground(), mixture)
        before, after = _nets(freed, suspects), _nets(replace(freed, kinds=kinds), suspects)
        gone = [episode for episode, net in before.items() if after.get(episode, 0) < net / 4]
        is_better = mixture.evidence - plain + sum(after.values()) > sum(before.values())
        if not is_better or len(gone) < max(2, len(suspects) / 2):
            return None
        self.company = gone
        return Board(self._setting, kinds, reserved=board.reserved, ticks=board.ticks)

    def _redrawn(self, board: Board, suspects: list[Layer], is_last_chance: bool) -> Board | None:
        """Without the events of the patterns found since, which say nothing about a kind."""
        freed = board.without(*suspects)
        if not (suspects or is_last_chance) or freed.episodes == self._patterns_when_drawn:
            return None
        self._patterns_when_drawn = freed.episodes
        if is_last_chance and (plain := self._without_kinds(board)):
            self.company, self._are_possible = [], False
            return plain
        kinds = mixtures.drawn_kinds(freed.ground(), mixtures.refitted_mixture(freed.ground()))
        return peeled(replace(freed, kinds=kinds), suspects)[0]

    def _without_kinds(self, board: Board) -> Board | None:
        """With one background again, if those patterns explain the company too."""
        plain = replace(board, kinds=np.zeros_like(board.kinds))
        for _ in range(_SWEEPS):
            for layer in plain.layers:
                plain = refitted(plain, layer)
        ground = plain.ground()
        guesses = [Guess(e, min(map(ground.count, e.labels)) / 8 + 1, 0.9) for e in self.company]
        return None if sum(fitted.net > 0 for fitted in ground.fit_all(guesses)) > 1 else plain

    @cached_property
    def _shuffled(self) -> Ground:
        stream, random = self._setting.stream, self._setting.random
        keys = np.repeat(np.arange(len(stream.starts) - 1) << 32, np.diff(stream.starts))
        keys |= random.integers(1 << 32, size=len(keys))
        shuffled = replace(stream, events=stream.events[np.argsort(keys, kind="stable")])
        kinds = np.zeros(len(stream.starts) - 1, np.int32)
        return Board(replace(self._setting, stream=shuffled), kinds).ground()


def _nets(board: Board, layers: list[Layer]) -> dict[Episode, float]:
    taken = peeled(board, layers)[0].layers[len(board.layers) :]
    return {layer.episode: layer.fitted.net for layer in taken}
