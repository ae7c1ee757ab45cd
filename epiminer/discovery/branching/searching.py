"""The whole search: a process that the cases run through, plain layers, and routines from those."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.options.discovering import Discovering
from epiminer.core.routines.routine import Routine
from epiminer.discovery.branching.adoption import Adoption
from epiminer.discovery.branching.taking import reserving, taken
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.routines.field import Field
from epiminer.discovery.routines.laying import fit_afresh
from epiminer.discovery.routines.model import Laid
from epiminer.discovery.search.rounds import Search

_MOST_ROUNDS = 3


class Outcome(NamedTuple):
    routines: list[Laid]
    """In the order that they are peeled in, before the board's layers."""
    board: Board
    is_cut_short: bool
    search: Search
    """The last one for plain layers."""


def search_all(
    setting: Setting, options: Discovering, on_change: Callable[[Board], None]
) -> Outcome:
    adoption, top = Adoption(Board.empty(setting), options.containing), options.top
    if not options.plain:
        adoption.take_whole_process()
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        room = None if top is None else max(top - len(adoption.routines), 0)
        search = Search(setting, room, options.containing, on_change, adoption.board).run()
        adoption.board = search.board
        if options.plain or not rounds_left or not adoption.join_layers():
            break
    is_cut_short = search.is_cut_short or len(adoption.routines) > (top or np.inf)
    adoption.drop_leftovers()
    return Outcome(adoption.routines[:top], adoption.board, is_cut_short, search)


def lay_given(
    setting: Setting, given: Sequence[Routine]
) -> tuple[list[Laid], Board, list[Episode]]:
    """Those with branches take their events in turn. The plain ones are left for the board."""
    board, routines = Board.empty(setting), []
    for routine in given:
        if not routine.is_plain:
            field = Field(setting.stream, board.is_free(), stop=setting.stop)
            routines.append(taken(setting, routine, fit_afresh(field, routine)))
            board = reserving(board, routines[-1])
    return routines, board, [routine.usual() for routine in given if routine.is_plain]
