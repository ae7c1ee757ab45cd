"""A routine as an automaton: which steps may come next, and where an occurrence may close."""

from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.order import members
from epiminer.core.errors import LimitError
from epiminer.core.ragged import Integers
from epiminer.core.routines.routine import Routine

MOST_STATES = 5000
LAST_BIT = 55
"""In a mask of steps, this bit stands for all later ones too."""


class Automaton(NamedTuple):
    """Arcs by their source. State 0 is the start. To close is one more step, to one more state."""

    labels: tuple[str, ...]
    """Of the steps."""
    sources: Integers
    targets: Integers
    steps: Integers
    racers: Integers
    """For each arc, which weight it races by."""
    racer_count: int
    waits: Integers
    """For each state, which closeness holds there: that of the first step that it awaits."""
    apart: Integers
    """For each step, a mask of those that are not side by side with it."""


class _Arc(NamedTuple):
    step: int
    target: int
    is_again: bool = False
    """Whether it begins another round."""


class _Part(NamedTuple):
    """No arc leads back to state 0."""

    arcs: list[list[_Arc]]
    may_end: list[bool]


@lru_cache(maxsize=64)
def automaton_of(routine: Routine) -> Automaton:
    size = len(routine.steps)
    beside = [0] * size
    try:
        arcs, may_end = _compiled(routine, 0, beside)
    except OverflowError:
        raise LimitError(
            f"routine {routine} has so many steps side by side that it needs over {MOST_STATES:,} "
            "states; give it in parts, or with more arrows"
        ) from None
    rows = []
    for state, own in enumerate(arcs):
        rows += [(state, a.target, a.step, a.step + a.is_again * (size + 1)) for a in own]
        if state and may_end[state]:
            rows.append((state, len(arcs), size, size))
    sources, targets, steps, racers = np.array(rows, np.int64).T.copy()
    waits = np.array([min((arc.step for arc in own), default=size) for own in arcs], np.int64)
    apart = [sum({1 << min(s, LAST_BIT) for s in members(~m & (1 << size) - 1)}) for m in beside]
    return Automaton(
        routine.steps, sources, targets, steps, racers, 2 * size + 1, waits, np.array(apart)
    )


def chain_of(labels: tuple[str, ...]) -> Automaton:
    """Any step may follow any other, each pair with a weight of its own."""
    size = len(labels)
    sources, steps = np.delete(np.indices((size + 1, size + 1)).reshape(2, -1), size, axis=1)
    waits, apart = np.append(size, np.arange(size)), np.zeros(size, np.int64)
    racers = np.arange(len(steps))
    return Automaton(
        labels, sources.copy(), steps + 1, steps.copy(), racers, len(steps), waits, apart
    )


def _compiled(routine: Routine, first_step: int, beside: list[int]) -> _Part:
    parts, steps = [], []
    for part in routine.parts:
        parts.append(_compiled(part, first_step, beside))
        steps.append(range(first_step, first_step + len(part.steps)))
        first_step += len(part.steps)
    if routine.kind == "step":
        whole = _Part([[_Arc(first_step, 1)], []], [False, True])
    elif routine.kind == "choice":
        whole = _one_of(parts)
    elif routine.kind == "loop":
        whole = _repeated(*parts)
    else:
        whole = _in_order(parts, routine.predecessors)
        for earlier, later in combinations(range(len(parts)), 2):
            if not routine.predecessors[later] >> earlier & 1:
                for one, other in product(steps[earlier], steps[later]):
                    beside[one] |= 1 << other
                    beside[other] |= 1 << one
    whole.may_end[0] = routine.may_be_empty
    _check_width(len(whole.arcs))
    return whole


def _check_width(states: int) -> None:
    if states > MOST_STATES:
        raise OverflowError


def _shifted(part: _Part, shift: int) -> list[list[_Arc]]:
    return [[arc._replace(target=arc.target + shift) for arc in own] for own in part.arcs]


def _one_of(branches: list[_Part]) -> _Part:
    whole = _Part([[]], [False])
    for branch in branches:
        first, *rest = _shifted(branch, len(whole.arcs) - 1)
        whole.arcs[0].extend(first)
        whole.arcs.extend(rest)
        whole.may_end.extend(branch.may_end[1:])
    return whole


def _repeated(body: _Part, back: _Part | None = None) -> _Part:
    back = back or _Part([[]], [True])
    entries, *way_back = _shifted(back, len(body.arcs) - 1)
    again = [arc._replace(is_again=True) for arc in body.arcs[0]]
    onward = entries + again if back.may_end[0] else entries
    whole = _Part([body.arcs[0]], body.may_end + [False] * len(way_back))
    for own, may_end in zip(body.arcs[1:], body.may_end[1:], strict=True):
        new = [arc for arc in onward if may_end and arc[:2] not in {each[:2] for each in own}]
        whole.arcs.append(own + new)
    for own, may_end in zip(way_back, back.may_end[1:], strict=True):
        whole.arcs.append(own + body.arcs[0] if may_end else own)
    return whole


def _in_order(parts: list[_Part], predecessors: tuple[int, ...]) -> _Part:
    """A state has one for each part, or None once that part is done or ruled out."""
    states: list[tuple[int | None, ...]] = [(0,) * len(parts)]
    numbers, whole = {states[0]: 0}, _Part([], [])
    for state in states:
        running = [(number, own) for number, own in enumerate(state) if own is not None]
        unfinished = sum(1 << number for number, own in running if not parts[number].may_end[own])
        whole.arcs.append([])
        whole.may_end.append(not unfinished)
        for number, own in running:
            if predecessors[number] & unfinished:
                continue
            after = [None if predecessors[number] >> n & 1 else s for n, s in enumerate(state)]
            for arc in parts[number].arcs[own]:
                after[number] = arc.target if parts[number].arcs[arc.target] else None
                target = numbers.setdefault(tuple(after), len(states))
                if target == len(states):
                    states.append(tuple(after))
                whole.arcs[-1].append(arc._replace(target=target))
        _check_width(len(states))
    return whole
