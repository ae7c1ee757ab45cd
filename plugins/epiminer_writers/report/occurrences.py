"""Occurrences that the page cannot find by itself, with the events around them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer import Result, Row, SequenceDatabase, moment, printable
from epiminer_writers.kinds import owned_places

_AROUND = 3
_AROUND_LETTERS = 150

Places = NDArray[np.int64]


def occurrences(result: Result, row: Row) -> Sequence[Places] | Places:
    """A line for each occurrence, with its places in `database.events` in rising order.

    In a contrast, those of the favoured group come first.
    """
    database, cover = result.database, result.cover
    if cover is not None and (owned := owned_places(result, row)) is not None:
        by_occurrence = np.argsort(cover.occurrences[owned], kind="stable")
        firsts = np.flatnonzero(np.diff(cover.occurrences[owned[by_occurrence]], prepend=0))
        return np.split(owned[by_occurrence], firsts)[1:]
    sequences, positions = database.matches(row.episode)
    places = np.sort(positions, axis=1) + database.offsets[sequences, None]
    if database.groups and row.favours is not None:
        is_other = [database.groups[number] != row.favours for number in sequences.tolist()]
        return places[np.argsort(is_other, kind="stable")]
    return places


def sequence_at(database: SequenceDatabase, place: int) -> int:
    return int(database.offsets.searchsorted(place, "right")) - 1


def time_at(database: SequenceDatabase, place: int) -> str:
    return "" if database.times is None else moment(database.times[place])


def excerpt(
    database: SequenceDatabase, places: Places, number_of: Callable[[str], int]
) -> dict[str, Any]:
    """An event is its label's number, and a marked one that with its time.

    A text stands for events that are left out. Prose comes as plain and marked pieces in turn.
    """
    sequence = sequence_at(database, places[0])
    start, end = database.offsets[sequence : sequence + 2].tolist()
    about = {"id": printable(database.ids[sequence])}
    if database.groups:
        about["group"] = printable(database.groups[sequence] or "")
    if database.prose:
        pieces = database.excerpt(sequence, places - start)
        return about | {"prose": [[_shortened(text), int(marked)] for text, marked in pieces]}
    marked = set(places.tolist())
    near = {place + step for place in marked for step in range(-_AROUND, _AROUND + 1)}
    events: list[object] = []
    following = start
    for place in [*sorted(place for place in near if start <= place < end), end]:
        if place > following:
            events.append(f"{place - following:,} more")
        if place < end:
            label = number_of(database.labels[database.events[place]])
            events.append([label, time_at(database, place)] if place in marked else label)
        following = place + 1
    return about | {"events": events}


def _shortened(text: str) -> str:
    if len(text) <= 3 * _AROUND_LETTERS:
        return text
    return f"{text[:_AROUND_LETTERS]} […] {text[-_AROUND_LETTERS:]}"
