"""The supports of given episodes under a window or strict ties."""

from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers
from epiminer.paper.mining.limited_orders import new_moments, scan_forward
from epiminer.paper.mining.pieces import first_numbers, merge_runs
from epiminer.paper.mining.windows import find_windows
from epiminer.runtime.kernels.index import Index, Limits, Occurrences, Sequences
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import filled, is_raised


def limited_supports(index: Index, table: EpisodeTable, stop: Integers) -> Integers:
    """One for each row. It is quickest when rows with the same labels stand together."""
    assert index.limits is not None
    return _supports(index.sequences, index.occurrences, index.limits, table, stop)


@kernel
def _supports(
    sequences: Sequences,
    occurrences: Occurrences,
    limits: Limits,
    table: EpisodeTable,
    stop: Integers,
) -> Integers:
    supports, scratch = filled(len(table.supports), 0), filled(len(occurrences.label_counts), -1)
    row = 0
    while row < len(supports) and not is_raised(stop):
        labels = _letters(table, row)[0]
        windows = find_windows(sequences, occurrences, limits, labels, scratch)[0]
        pieces = merge_runs(windows, sequences.weights)[0]
        tried, alive = first_numbers(len(pieces.table)), filled(len(pieces.table), 0)
        while row < len(supports) and not is_raised(stop):
            own_labels, copies = _letters(table, row)
            if not _are_equal(own_labels, labels):
                break
            predecessors = table.predecessors[table.offsets[row] : table.offsets[row + 1]]
            moments = new_moments(len(predecessors), len(tried))
            supports[row] = scan_forward(pieces, copies, predecessors, tried, alive, moments)[1]
            row += 1
    return supports


@inner
def _letters(table: EpisodeTable, row: int) -> tuple[Integers, Integers]:
    """A row's distinct labels, and the vertices of each as a mask."""
    vertices = table.labels[table.offsets[row] : table.offsets[row + 1]]
    labels, copies = filled(len(vertices), 0), filled(len(vertices), 0)
    count = 0
    for vertex in range(len(vertices)):
        count += vertex == 0 or vertices[vertex] != vertices[vertex - 1]
        labels[count - 1] = vertices[vertex]
        copies[count - 1] |= 1 << vertex
    return labels[:count], copies[:count]


@inner
def _are_equal(left: Integers, right: Integers) -> bool:
    same = 0
    while same < min(len(left), len(right)) and left[same] == right[same]:
        same += 1
    return same == len(left) == len(right)
