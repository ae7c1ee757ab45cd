"""When the background stops being steady: once that explains a pattern away.

Fitted to all events from the start, position in a case would also swallow true routines. So it
waits for a doubtful candidate, by when the firm patterns have taken their events.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.drift import Drift
from epiminer.discovery.layers.ground import Fitted
from epiminer.discovery.search.admission import refitted

_LOOSE = 0.6
"""A pattern that is tighter than this makes the storms that its labels come in."""
_IN_DOUBT = 0.2
"""Position also explains a pair of a routine's steps. A surer pair than this grows first."""


def may_be_drift(fitted: Fitted) -> bool:
    return fitted.fit.gain > fitted.price / 4 and not fitted.is_sure


def drift_behind(board: Board, fitted: Fitted, is_seed: bool = False) -> Drift:
    """Rates that are not yet known to vary, if those of its labels leave nothing of its gain."""
    fit = fitted.fit
    if not may_be_drift(fitted) or not (own := _varying(board, fitted.episode.labels)):
        return {}
    if fit.closeness < _LOOSE and not all(each.is_slow for each in own.values()):
        return {}
    # A pattern also puts its first label early and its last late, but gains more than by that.
    is_likelier = fitted.net > 0 and sum(each.evidence for each in own.values()) > fit.gain
    if is_by_case(board, own) and (not is_likelier or (is_seed and fit.doubt < _IN_DOUBT)):
        return {}
    tried = board.ground(fitted.cut).under({**board.drift, **own}).fit(fitted.guess())
    if tried.fit.gain > min(fit.gain / 2, fitted.price):
        return {}
    # Where one rate changes slowly, others will, and each would cost a round.
    every = _varying(board, board.setting.stream.labels)
    return {**own, **{code: each for code, each in every.items() if each.is_slow}}


def is_by_case(board: Board, drift: Drift) -> bool:
    return any(board.setting.axes[each.axis].name == "case" for each in drift.values())


def with_drift(board: Board, drift: Drift) -> Board:
    board = replace(board, drift={**board.drift, **drift})
    for layer in board.layers:
        if may_be_drift(layer.fitted):
            board = refitted(board, layer)
    return board


def still_drifting(board: Board) -> Drift:
    """Without the labels that owed their position to patterns that have since been found."""
    if not is_by_case(board, board.drift):
        return board.drift
    labels, price = board.setting.stream.labels, board.setting.price(1)
    left = _varying(replace(board, drift={}), [labels[code] for code in board.drift])
    return {
        code: each
        for code, each in board.drift.items()
        if not is_by_case(board, {code: each}) or (code in left and left[code].evidence > price)
    }


def _varying(board: Board, labels: Iterable[str]) -> Drift:
    """A label that is mostly a step has its position from its routine, and not as background."""
    stream = board.setting.stream
    steady = sorted({stream.codes[label] for label in labels} - board.drift.keys())
    drift = board.ground().rates.drift(steady)
    if not is_by_case(board, drift):
        return drift
    taken = np.concatenate([board.reserved, *(layer.places.ravel() for layer in board.layers)])
    counts = np.bincount(stream.events[taken], minlength=len(stream.labels))
    is_step = 2 * counts >= np.diff(stream.places[1])
    return {
        code: each
        for code, each in drift.items()
        if not (is_step[code] and is_by_case(board, {code: each}))
    }
