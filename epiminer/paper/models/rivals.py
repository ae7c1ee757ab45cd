"""The models that compete to explain an episode, numbered so that a kernel can walk them.

The likeliest explanations come first, since one low score is enough to rule an episode out.
"""

from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers
from epiminer.paper.models.limits import (
    CUSTOM,
    FULL_STATES,
    PREFIX,
    SOME_SUPEREPISODES,
    SUPEREPISODE,
)
from epiminer.paper.models.machine import Automaton, boost_prefix, boost_superepisode
from epiminer.runtime.kernels.jit import inner

NO_MODEL = -1


class Candidates(NamedTuple):
    """Episodes arranged so that equal label sets, and in them equal vertices, are neighbours."""

    table: EpisodeTable
    group_starts: Integers
    """For each row, the first row with the same vertices."""
    group_ends: Integers


class Plan(NamedTuple):
    """Which models to try, and how to score them."""

    prefixes: bool
    superepisodes: bool
    as_paper: bool
    custom: np.ndarray
    """Plugins' models end to end, each a 0, 1 or 2 for every transition."""
    custom_offsets: Integers
    """For each row that is scored, where its models start in `custom`."""


@inner
def is_stricter(table: EpisodeTable, rival: int, row: int) -> bool:
    """Whether `rival`, which has the same vertices, has all of `row`'s edges and more."""
    more = False
    for vertex in range(table.offsets[row + 1] - table.offsets[row]):
        ours = table.predecessors[table.offsets[row] + vertex]
        theirs = table.predecessors[table.offsets[rival] + vertex]
        if ours & ~theirs:
            return False
        more |= ours != theirs
    return more


@inner
def delayed_vertices(table: EpisodeTable, rival: int, row: int) -> int:
    """The mask of the vertices that have more predecessors in the stricter `rival`."""
    ours, theirs, mask = table.offsets[row], table.offsets[rival], 0
    for vertex in range(table.offsets[row + 1] - ours):
        if table.predecessors[ours + vertex] != table.predecessors[theirs + vertex]:
            mask |= 1 << vertex
    return mask


@inner
def mirrors_earlier(states: Integers, prefix: int) -> bool:
    """Whether this prefix parts one unordered event from the rest, as an earlier one did."""
    rest = states[-1] ^ prefix
    if prefix & (prefix - 1) == 0 or rest & (rest - 1) == 0:
        for state in states:
            if state == prefix:
                break
            if state == rest:
                return True
    return False


@inner
def next_model(
    candidates: Candidates,
    plan: Plan,
    row: int,
    place: int,
    machine: Automaton,
    cursor: Integers,
    boosts: np.ndarray,
) -> tuple[int, int]:
    """Fill `boosts` with the next model; give its kind and its row, prefix or number.

    `cursor` starts as zeros, and counts the rows passed and the models given of each kind.
    """
    table = candidates.table
    outsize = len(machine.states) > FULL_STATES
    start, end = candidates.group_starts[row], candidates.group_ends[row]
    wanted = plan.superepisodes and not (outsize and cursor[SUPEREPISODE] >= SOME_SUPEREPISODES)
    while wanted and cursor[0] < end - start - 1:
        cursor[0] += 1
        # A group is sorted by falling support, so the closest superepisode soon follows.
        rival = row + cursor[0] - (end - start if row + cursor[0] >= end else 0)
        if is_stricter(table, rival, row):
            cursor[SUPEREPISODE] += 1
            stricter = table.predecessors[table.offsets[rival] : table.offsets[rival + 1]]
            boost_superepisode(machine, stricter, boosts)
            return SUPEREPISODE, rival
    while plan.prefixes and cursor[PREFIX] < len(machine.states) - 2:
        cursor[PREFIX] += 1
        prefix = machine.states[cursor[PREFIX]]
        rest = machine.states[-1] ^ prefix
        if not outsize or prefix & (prefix - 1) == 0 or rest & (rest - 1) == 0:
            boost_prefix(machine, prefix, boosts)
            return PREFIX, prefix
    first = plan.custom_offsets[place] + cursor[CUSTOM] * len(boosts)
    if first < plan.custom_offsets[place + 1]:
        cursor[CUSTOM] += 1
        for transition in range(len(boosts)):
            boosts[transition] = plan.custom[first + transition]
        return CUSTOM, cursor[CUSTOM] - 1
    return NO_MODEL, 0
