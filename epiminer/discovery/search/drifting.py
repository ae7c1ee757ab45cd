"""When the background stops being steady: once that explains a pattern away.

Fitted to all events from the start, position in a case would also swallow true routines. So it
waits for a doubtful candidate, by when the firm patterns have taken their events.
"""

from collections import Counter
from dataclasses import replace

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
    if not may_be_drift(fitted) or not (own := board.ground().rates.drift(sorted(steady))):
        return {}
    if fit.closeness < _LOOSE and not all(each.is_slow for each in own.values()):
        return {}
    is_by_case = any(setting.axes[each.axis].name == "case" for each in own.values())
    if is_seed and is_by_case and fit.doubt < _IN_DOUBT:
        return {}
    tried = board.ground(fitted.cut).under({**board.drift, **own}).fit(fitted.guess())
    return own if tried.fit.gain < min(fit.gain / 2, fitted.price) else {}


def with_drift(board: Board, known: Drift) -> Board:
    """With those rates, and those of every slow label that is more background than pattern."""
    stream, ground, taken = board.setting.stream, board.ground(), Counter[str]()
    for layer in board.layers:
        taken.update({label: round(layer.events_of(label)) for label in layer.labels})
    found = {
        code: variation
        for code, variation in ground.rates.drift().items()
        if variation.is_slow and taken[label := stream.labels[code]] < ground.count(label)
    }
    board = replace(board, drift={**board.drift, **known, **found})
    for layer in board.layers:
        if may_be_drift(layer.fitted):
            board = refitted(board, layer)
    return board
