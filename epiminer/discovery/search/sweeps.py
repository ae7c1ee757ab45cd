"""Searching again from the layers that are there, now that the others have their events.

A layer that came first may hold events of a later one, which then never gets them back by a refit
of its own. So layers are also freed together, and peeled anew in another order or shape. Peeled
gains add up to a lower bound on the likelihood, and whichever set has the greater sum stays.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from epiminer.core.episodes.episode import Episode
from epiminer.discovery.layers.board import Board, Layer
from epiminer.discovery.layers.ground import Fitted, Ground
from epiminer.discovery.search import moves
from epiminer.discovery.search.admission import admitted, between_pauses, refitted
from epiminer.discovery.search.growth import DOUBTFUL, Neighbours, grow

_MOST_RIVALS, _PAIRS_SPLIT = 3, 2
_NOTABLE_CHANGE = 0.1
_TIDY, _TIGHT, _MOST_BRANCHES = 0.7, 0.5, 7


class _Peeled(NamedTuple):
    board: Board
    net: float = 0.0

    def then(self, fitted: Fitted) -> "_Peeled":
        if fitted.net <= 0:
            return self
        return _Peeled(self.board.with_layer(fitted), self.net + fitted.net)

    def then_all(self, layers: Sequence[Layer]) -> "_Peeled":
        peeled = self
        for layer in layers:
            peeled = peeled.then(peeled.board.refit(layer))
        return peeled


def peeled(board: Board, layers: Sequence[Layer]) -> tuple[Board, float]:
    """With these layers fitted and taken one after another, and their net gain."""
    return _Peeled(board).then_all(layers)


def regrown(board: Board, layer: Layer) -> Board:
    rest = board.without(layer)
    fitted = between_pauses(rest, rest.refit(layer), False)
    grown = grow(rest.ground(fitted.cut), fitted)
    if grown.episode != layer.episode or moves.counts_off(grown.episode, board.chattering):
        return admitted(rest, grown).in_order_of(board)
    return rest.with_layer(grown).in_order_of(board) if grown.net > 0 else rest


def is_settled(board: Board, layer: Layer) -> bool:
    """Whether it is beyond doubt, and so is left out of joint moves.

    A real log has more structure than layers can say. Cutting its patterns up in other ways can
    gain a little by that, and would make nonsense of them.
    """
    fit, is_tidy = layer.fitted.fit, board.owned > _TIDY * len(board.setting.stream.events)
    return layer.fitted.is_sure and (is_tidy or fit.closeness < _TIGHT)


def rivals_of(board: Board, layer: Layer, episode: Episode | None = None) -> list[Layer]:
    """The layers before it that hold most of its labels' events, compared with what it has.

    For an episode that would take its place, the later ones count too.
    """
    ground, labels = board.ground(), layer.labels.union(episode.labels if episode else ())
    others = board.without(layer).layers if episode else board.layers[: board.layers.index(layer)]

    def hold(other: Layer) -> float:
        return sum(
            other.events_of(label) / (ground.count(label) + layer.events_of(label) + 1)
            for label in sorted(labels & other.labels)
        )

    return _leading(board, {other: hold(other) for other in others})


def partners(board: Board, layer: Layer) -> list[Layer]:
    """The later layers that share two labels with it."""
    later = board.layers[board.layers.index(layer) + 1 :]
    shared = {other: len(other.labels & layer.labels) for other in later}
    return _leading(board, {each: (n > 1) * n / len(each.labels) for each, n in shared.items()})


def promoted(board: Board, layer: Layer, rivals: Sequence[Layer]) -> Board:
    """With the layer peeled before its rivals, if that gains more."""
    freed = _Peeled(board.without(layer, *rivals))
    first = freed.board.refit(layer)
    if not _has_shifted(layer, first):
        return board
    return _winner(board, [*rivals, layer], [_followed(freed.then(first), rivals)])


def extended(board: Board, layer: Layer, unowned: Ground) -> Board:
    """A step that it lacks may be held by other layers, so look for one as if there were none."""
    larger = grow(unowned, unowned.fit(layer.fitted.guess()), may_loosen=False)
    # A rarer, longer form of a pattern that is beyond doubt would only cut that pattern in two.
    keeps = 1 - _NOTABLE_CHANGE if larger.is_sure else 0.5
    if (
        larger.episode in board.episodes
        or not keeps < larger.fit.occurrences / (layer.occurrences + 1) < 2
    ):
        return board
    rivals = rivals_of(board, layer, larger.episode)
    commoner = [rival for rival in rivals if rival.occurrences > 2 * larger.fit.occurrences]
    if not rivals or any(rival.labels.issubset(larger.episode.labels) for rival in commoner):
        return board
    freed = _Peeled(board.without(layer, *rivals))
    first = freed.then(freed.board.ground(unowned.cut).fit(larger.guess()))
    group = [each for each in board.layers if each is layer or each in rivals]
    return _winner(board, group, [_followed(first, rivals)])


def _followed(challenger: _Peeled, rivals: Sequence[Layer]) -> _Peeled:
    """By the rivals, which grow anew where they have lost or won events."""
    for rival in rivals:
        fitted = challenger.board.refit(rival)
        if _has_shifted(rival, fitted):
            fitted = grow(challenger.board.ground(fitted.cut), fitted)
        challenger = challenger.then(fitted)
    return challenger


def split(board: Board, layer: Layer, others: Sequence[Layer]) -> Board:
    """An unordered pair may be two patterns: one for each order, or one for each of the two.

    Where the occurrences are beyond doubt, orders that merely differ in frequency stay one row.
    """
    freed = _Peeled(board.without(layer, *others))

    is_doubtful = layer.fitted.fit.doubt > DOUBTFUL

    def challengers() -> Iterator[_Peeled]:
        ground = freed.board.ground(layer.fitted.cut)
        if is_doubtful and len(layer.episode) > 2:
            cleft = freed
            for branch in moves.branches(layer.episode):
                rest = cleft.board.ground(ground.cut)
                cleft = cleft.then(
                    grow(rest, rest.fit(layer.fitted.guess(branch)), may_loosen=False)
                )
            yield _followed(cleft, others)
        for pair in moves.unordered_pairs(layer.episode)[:_PAIRS_SPLIT]:
            halves = [moves.with_edge(layer.episode, *edge) for edge in (pair, pair[::-1])]
            fits = ground.fit_all(map(layer.fitted.guess, halves))
            grown = [grow(ground, fitted, may_loosen=False) for fitted in fits]
            for one, other in (0, 1), (1, 0):
                if len(grown[one].episode) > len(layer.episode) or is_doubtful:
                    first = freed.then(grown[one])
                    rest = first.board.ground(ground.cut)
                    second = grow(rest, rest.fit(fits[other].guess()))
                    yield _followed(first.then(second), others)

    return _winner(board, [layer, *others], list(challengers()))


def branched(board: Board, layer: Layer) -> Board:
    """A layer may be the stem that longer patterns share, cut off from their other steps."""
    lesser = [
        other
        for other in board.layers
        if other.occurrences < layer.occurrences and other.labels.isdisjoint(layer.labels)
    ]
    branches = _branches(board.without(layer, *lesser), layer)
    if len(branches) < 2:
        return board
    labels = {label for branch in branches for label in branch.episode.labels}
    tails = [other for other in lesser if other.labels & labels]
    taken = _Peeled(board.without(layer, *tails))
    for branch in branches:
        ground = taken.board.ground(branch.cut)
        taken = taken.then(grow(ground, ground.fit(branch.guess()), may_loosen=False))
    group = [each for each in board.layers if each is layer or each in tails]
    return _winner(board, group, [taken.then_all(group)])


def _branches(rest: Board, layer: Layer) -> list[Fitted]:
    """Its forms with one more step, if they leave little of it. If not, the steps are optional."""
    branches = []
    stem, least = rest.refit(layer), layer.occurrences / _MOST_BRANCHES
    # A step that is there by chance makes an occurrence worth less than one of the stem.
    worth = stem.fit.gain / max(layer.occurrences, 1)
    while stem.net > 0 and stem.fit.occurrences > least:
        ground = rest.ground(stem.cut)
        fits = ground.fit_all(Neighbours(ground, stem, may_loosen=False).likely(set()), 0)
        common = [
            each
            for each in fits
            if each.net > 0 and least < each.fit.occurrences < each.fit.gain / worth
        ]
        if not common:
            return []
        branches.append(max(common, key=lambda fitted: fitted.net))
        rest = rest.with_layer(branches[-1])
        stem = rest.ground(stem.cut).fit(stem.guess())
    return branches


def _winner(board: Board, layers: Sequence[Layer], challengers: Sequence[_Peeled]) -> Board:
    if not challengers:
        return board
    best = max(challengers, key=lambda challenger: challenger.net)
    if best.net <= peeled(board.without(*layers), layers)[1]:
        return board
    place, kept = board.layers.index(layers[0]), len(board.layers) - len(layers)
    rest, new = best.board.layers[:kept], best.board.layers[kept:]
    winner = replace(best.board, layers=(*rest[:place], *new, *rest[place:]))
    for layer in new:
        winner = refitted(winner, layer)
    return winner


def _leading(board: Board, weights: dict[Layer, float]) -> list[Layer]:
    """The few weightiest, in the board's order."""
    weights = {layer: weight for layer, weight in weights.items() if not is_settled(board, layer)}
    chosen = sorted(weights, key=lambda layer: -weights[layer])[:_MOST_RIVALS]
    return [layer for layer in board.layers if layer in chosen and weights[layer] > _NOTABLE_CHANGE]


def _has_shifted(layer: Layer, fitted: Fitted) -> bool:
    before = layer.fitted.fit.occurrences
    return abs(fitted.fit.occurrences - before) > _NOTABLE_CHANGE * before
