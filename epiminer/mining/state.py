"""What all levels of the search share: its bounds, its findings and its count of work."""

from typing import NamedTuple

from epiminer.kernels.jit import inner
from epiminer.kernels.primitives import is_raised
from epiminer.ragged import Integers

# Places in `Search.tally`.
WORK, OUTCOME = 0, 1
# Outcomes.
FINISHED, STOPPED, TOO_MUCH_WORK, TOO_MANY, TOO_BULKY, TOO_LONG = range(6)
NO_SIZE_LIMIT = 1 << 40


class Bounds(NamedTuple):
    min_support: int
    max_size: int
    most_work: int
    """In steps of roughly a nanosecond. They are counted, so that a limit is repeatable."""
    most_episodes: int
    most_vertices: int
    portion: int
    """The work after which a visit hands back the rest of its batch, to keep all workers busy."""


class Search(NamedTuple):
    bounds: Bounds
    stop: Integers
    tally: Integers
    found: list[int]
    """For each closed episode, its size and its support."""
    vertices: list[int]
    """For each of their vertices, its label and its predecessors."""


@inner
def may_go_on(search: Search, work: int) -> bool:
    """Count `work`, and record the reason if the search must end."""
    bounds, tally = search.bounds, search.tally
    tally[WORK] += work
    if is_raised(search.stop):
        tally[OUTCOME] = STOPPED
    elif tally[WORK] > bounds.most_work:
        tally[OUTCOME] = TOO_MUCH_WORK
    elif len(search.found) // 2 > bounds.most_episodes:
        tally[OUTCOME] = TOO_MANY
    elif len(search.vertices) // 2 > bounds.most_vertices:
        tally[OUTCOME] = TOO_BULKY
    return bool(tally[OUTCOME] == FINISHED)


@inner
def emit(
    search: Search, labels: Integers, firsts: Integers, predecessors: Integers, support: int
) -> None:
    """Record an episode in which `labels[i]` has the vertices `firsts[i]:firsts[i + 1]`."""
    search.found.append(len(predecessors))
    search.found.append(support)
    for letter in range(len(labels)):
        for vertex in range(firsts[letter], firsts[letter + 1]):
            search.vertices.append(labels[letter])
            search.vertices.append(predecessors[vertex])
