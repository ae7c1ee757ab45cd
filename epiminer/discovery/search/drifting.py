"""When the background stops being steady: once that explains a pattern away.

Fitted to all events from the start, position in a case would also swallow true routines. So it
waits for a doubtful candidate, by when the firm patterns have taken their events.
"""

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
    """The rates of its labels that are not yet known to vary, if they leave nothing of its gain."""
    setting, fit = board.setting, fitted.fit
    steady = {setting.stream.codes[label] for label in fitted.episode.labels} - board.drift.keys()
    if not may_be_drift(fitted) or not (own := _varying(board, sorted(steady))):
        return {}
    if fit.closeness < _LOOSE and not all(each.is_slow for each in own.values()):
        return {}
    is_by_case = any(setting.axes[each.axis].name == "case" for each in own.values())
    if is_seed and is_by_case and fit.doubt < _IN_DOUBT:
        return {}
    tried = board.ground(fitted.cut).under({**board.drift, **own}).fit(fitted.guess())
    return own if tried.fit.gain < min(fit.gain / 2, fitted.price) else {}


def with_drift(board: Board, known: Drift) -> Board:
    """With those rates, and those of all the labels that change slowly."""
    found = {code: each for code, each in _varying(board, None).items() if each.is_slow}
    board = replace(board, drift={**board.drift, **known, **found})
    for layer in board.layers:
        if may_be_drift(layer.fitted):
            board = refitted(board, layer)
    return board


def _varying(board: Board, codes: list[int] | None) -> Drift:
    """A label that is mostly a step has its position from its routine, and not as background."""
    ground, labels = board.ground(), board.setting.stream.labels
    counts = np.diff(ground.lookup.offsets)
    taken = np.zeros(len(labels))
    for places in board.reserved, *(layer.places.ravel() for layer in board.layers):
        taken += np.bincount(board.setting.stream.events[places], minlength=len(labels))
    return {
        code: each
        for code, each in ground.rates.drift(codes).items()
        if board.setting.axes[each.axis].name != "case" or 2 * taken[code] < counts[code]
    }
