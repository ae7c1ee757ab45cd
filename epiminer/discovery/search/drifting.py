"""When the background stops being steady: once that explains a pattern away.

Fitted to all events from the start, position in a case would also swallow true routines. So it
waits for a loose and doubtful candidate, by when the firm patterns have taken their events.
"""

from collections import Counter
from dataclasses import replace

from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.drift import Drift
from epiminer.discovery.layers.ground import Fitted
from epiminer.discovery.search.admission import refitted

_LOOSE = 0.6
"""Labels that are merely common at the same time are not next to each other for that."""


def may_be_drift(fitted: Fitted) -> bool:
    fit = fitted.fit
    return fit.gain > fitted.price / 4 and fit.closeness > _LOOSE and not fitted.is_sure


def drift_behind(board: Board, fitted: Fitted) -> Drift:
    """The rates of its labels that are not yet known to vary, if they halve its gain or its pay."""
    codes = board.setting.stream.codes
    steady = sorted({codes[label] for label in fitted.episode.labels} - board.drift.keys())
    if not may_be_drift(fitted) or not (own := board.ground().rates.drift(steady)):
        return {}
    tried = board.ground(fitted.cut).under({**board.drift, **own}).fit(fitted.guess())
    return own if tried.fit.gain < fitted.fit.gain / 2 or tried.net <= 0 < fitted.net else {}


def with_drift(board: Board, known: Drift) -> Board:
    """With those rates, and those of every label that is more background than pattern."""
    stream, ground, taken = board.setting.stream, board.ground(), Counter[str]()
    for layer in board.layers:
        taken.update({label: round(layer.events_of(label)) for label in layer.labels})
    found = {
        code: variation
        for code, variation in ground.rates.drift().items()
        if taken[label := stream.labels[code]] < ground.count(label)
    }
    board = replace(board, drift={**board.drift, **known, **found})
    for layer in board.layers:
        if may_be_drift(layer.fitted):
            board = refitted(board, layer)
    return board
