"""Many episodes as text and tuples at once: all rows of one shape share the work."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from epiminer.core.episodes.notation import quoted, template
from epiminer.core.episodes.order import transitive_reduction
from epiminer.core.episodes.table import EpisodeTable
from epiminer.core.ragged import Integers


def notations(table: EpisodeTable, prefixes: Integers, alphabet: Sequence[str]) -> np.ndarray:
    """Each row in the notation; where its prefix is not 0, as the model that splits that off."""
    used = np.flatnonzero(np.bincount(table.labels))
    names = np.empty(len(alphabet), object)
    names[used] = [quoted(alphabet[code]) for code in used.tolist()]
    texts = np.empty(table.row_count, object)
    for rows, places in _by_size(table):
        labels, vertices = table.labels[places], np.arange(len(places))[:, None]
        first_copies = np.maximum.accumulate(vertices * (np.diff(labels, axis=0, prepend=-1) != 0))
        keys = np.vstack([table.predecessors[places], first_copies, prefixes[rows]])
        templates = _once_each(_template, keys).tolist()
        texts[rows] = list(map(str.format, templates, *names[labels].tolist()))
    return texts


def labels_and_edges(table: EpisodeTable, alphabet: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the `labels` and the `edges` of its `Episode`."""
    labels, edges = np.empty((2, table.row_count), object)
    names = np.array(alphabet, object)
    for rows, places in _by_size(table):
        labels[rows] = np.fromiter(zip(*names[table.labels[places]].tolist(), strict=True), object)
        edges[rows] = _once_each(transitive_reduction, table.predecessors[places])
    return labels, edges


def _by_size(table: EpisodeTable) -> Iterator[tuple[Integers, Integers]]:
    """The rows of each size, with their vertices: a line for each vertex, a column for each row."""
    sizes = table.sizes
    for size in np.flatnonzero(np.bincount(sizes)).tolist():
        rows = np.flatnonzero(sizes == size)
        yield rows, table.offsets[rows] + np.arange(size)[:, None]


def _template(key: tuple[int, ...]) -> str:
    size = len(key) // 2
    return template(key[:size], key[size:-1], key[-1])


def _once_each(function: Callable[[tuple[int, ...]], object], keys: Integers) -> np.ndarray:
    """The function of each column of `keys`, called once for all that are equal."""
    by_key = np.lexsort(keys)
    is_first = np.append(True, np.diff(keys[:, by_key]).any(axis=0))
    distinct = zip(*keys[:, by_key[is_first]].view(np.uint64).tolist(), strict=True)
    values = np.empty(len(by_key), object)
    values[by_key] = np.fromiter(map(function, distinct), object)[np.cumsum(is_first) - 1]
    return values
