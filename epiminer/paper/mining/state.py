"""What all levels of the search share: its bounds, its findings and its count of work."""

from typing import NamedTuple

from epiminer.core.ragged import Integers
from epiminer.runtime.kernels.jit import inner
from epiminer.runtime.kernels.primitives import as_array, filled, is_raised, new_list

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
    root_size: int = 0
    """How many labels every episode must have. The search then starts from the set of those."""
    parallel: bool = False
    """Whether no edge is tried, so that only the copies of a label are ordered."""
    maximal: bool = False


class Search(NamedTuple):
    bounds: Bounds
    stop: Integers
    tally: Integers
    found: list[int]
    """For each closed episode, its size and its support."""
    vertices: list[int]
    """For each of their vertices, its label and its predecessors."""


class Harvest(NamedTuple):
    set_count: int
    """How many of the sets were visited."""
    tally: Integers
    found: Integers
    vertices: Integers
    children: Integers
    """For each new label set, its parent's number and its size."""
    child_labels: Integers


@inner
def new_search(bounds: Bounds, stop: Integers) -> Search:
    return Search(bounds, stop, filled(2, 0), new_list(), new_list())


@inner
def findings_of(
    search: Search, set_count: int, children: list[int], child_labels: list[int]
) -> Harvest:
    found, vertices = as_array(search.found), as_array(search.vertices)
    return Harvest(
        set_count, search.tally, found, vertices, as_array(children), as_array(child_labels)
    )


@inner
def has_time_left(search: Search) -> bool:
    """Whether a visit should take up another label set."""
    return may_go_on(search, 0) and search.tally[WORK] < search.bounds.portion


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
