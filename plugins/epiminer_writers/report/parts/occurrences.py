"""Occurrences that the page cannot find by itself, with the events around them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiminer import Result, Row, SequenceDatabase, counted, moment, printable
from epiminer_writers.kinds import owned_places

_AROUND = 3
_AROUND_LETTERS = 150
_FOLDED = 20
"""The events that a fold holds at each of its ends."""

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

    Prose comes as plain and marked pieces in turn.
    """
    sequence = sequence_at(database, places[0])
    start, end = database.offsets[sequence : sequence + 2].tolist()
    about = {"id": printable(database.ids[sequence])}
    if len(database) == 1:
        about["place"] = f"from event {places[0] + 1:,}"
    if database.groups:
        about["group"] = printable(database.groups[sequence] or "")
    if database.prose:
        pieces = database.excerpt(sequence, places - start)
        return about | {"prose": [[_shortened(text), int(marked)] for text, marked in pieces]}
    marked = set(places.tolist())

    def chip(place: int) -> object:
        label = number_of(database.labels[database.events[place]])
        return [label, time_at(database, place)] if place in marked else label

    return about | {"events": folded(range(start, end), marked, chip)}


def folded(
    places: range, marked: Iterable[int], chip: Callable[[int], object], around: int = _AROUND
) -> list[object]:
    """The chips near the marked places. A stretch between those is `more` events behind a button.

    A text among a fold's events stands for those that the report leaves out.
    """
    near = {place + step for place in marked for step in range(-around, around + 1)}
    chips: list[object] = []
    following = places.start
    for place in [*sorted(filter(places.__contains__, near)), places.stop]:
        if len(gap := range(following, place)) > 2 * _FOLDED:
            left_out = f"{counted(len(gap) - 2 * _FOLDED, 'event')} not in this report"
            inside = [*map(chip, gap[:_FOLDED]), left_out, *map(chip, gap[-_FOLDED:])]
        else:
            inside = [*map(chip, gap)]
        chips += [{"more": len(gap), "events": inside}] if len(gap) > 1 else inside
        if place < places.stop:
            chips.append(chip(place))
        following = place + 1
    return chips


def _shortened(text: str) -> str:
    if len(text) <= 3 * _AROUND_LETTERS:
        return text
    return f"{text[:_AROUND_LETTERS]} […] {text[-_AROUND_LETTERS:]}"
