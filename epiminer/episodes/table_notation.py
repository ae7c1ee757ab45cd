"""The notation of many episodes at once: all rows of one shape share a template."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epiminer.episodes.notation import quoted, template
from epiminer.episodes.order import Order
from epiminer.episodes.table import EpisodeTable
from epiminer.ragged import Integers


class Shape(NamedTuple):
    rows: Integers
    labels: Integers
    """One line for each vertex, and one column for each row."""
    order: Order
    first_copy: tuple[int, ...]
    prefix: int


def shapes(table: EpisodeTable, prefixes: Integers) -> Iterator[Shape]:
    """The rows in groups that differ only in their labels."""
    sizes = table.sizes
    for size in np.flatnonzero(np.bincount(sizes)).tolist():
        rows = np.flatnonzero(sizes == size)
        vertices = np.arange(size)[:, None]
        places = table.offsets[rows] + vertices
        labels = table.labels[places]
        first_copies = np.maximum.accumulate(vertices * (np.diff(labels, axis=0, prepend=-1) != 0))
        keys = np.vstack([table.predecessors[places], first_copies, prefixes[rows]])
        by_key = np.lexsort(keys)
        starts = np.flatnonzero(np.diff(keys[:, by_key]).any(axis=0)) + 1
        distinct = keys[:, by_key[np.append(0, starts)]].T.view(np.uint64).tolist()
        for alike, key in zip(np.split(by_key, starts), distinct, strict=True):
            yield Shape(
                rows[alike], labels[:, alike], tuple(key[:size]), tuple(key[size:-1]), key[-1]
            )


def notations(table: EpisodeTable, prefixes: Integers, alphabet: Sequence[str]) -> np.ndarray:
    """Each row in the notation; where its prefix is not 0, as the model that splits that off."""
    used = np.flatnonzero(np.bincount(table.labels))
    names = np.empty(len(alphabet), object)
    names[used] = [quoted(alphabet[code]) for code in used.tolist()]
    texts = np.empty(table.row_count, object)
    for shape in shapes(table, prefixes):
        fill = template(shape.order, shape.first_copy, shape.prefix).format
        texts[shape.rows] = list(map(fill, *names[shape.labels].tolist()))
    return texts
