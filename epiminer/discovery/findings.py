"""From the layers to what users read: rows, the owner of each event, and remarks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.episodes.notation import quoted
from epiminer.core.ragged import Integers
from epiminer.core.results.cover import Cover
from epiminer.core.results.lags import lags_of
from epiminer.core.results.row import Row
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.standing import Standing
from epiminer.discovery.layers.stream import Stream

_NOTABLE_REPEATS = 0.1
"""A label is said to come in bursts if this share of its events are repeats."""
_NAMED = 5


class Discovered(NamedTuple):
    rows: list[Row]
    database: SequenceDatabase
    """With simultaneous events in the order that they were given."""
    cover: Cover
    remarks: list[str]


def findings_of(
    board: Board, standings: Sequence[Standing], database: SequenceDatabase, ending: str
) -> Discovered:
    stream = board.setting.stream
    shown = _shown_places(stream, len(database.events))
    if shown is not None:
        database = replace(database, events=stream.events[shown])
    repeats = _repeat_counts(board)
    bursty = [label for label, count in repeats.most_common() if _is_notable(stream, label, count)]
    places = [_occurrences(standing) for standing in standings]
    rows = [
        _row(standing, own, board, database, set(bursty))
        for standing, own in zip(standings, places, strict=True)
    ]
    cover = Cover(
        tuple(row.episode for row in rows),
        *_owners(board, places, shown),
        sum(row.share or 0.0 for row in rows),
        repeats.total() / stream.event_count,
        ending,
    )
    in_rows = {label for row in rows for label in row.episode.labels}
    apart = [quoted(label) for label in bursty if label not in in_rows]
    remarks = [f"In no row, but coming in bursts: {_listed(apart, ', ')}."] if apart else []
    return Discovered(rows, database, cover, remarks)


def remark_on_kinds(board: Board, company: Sequence[Episode]) -> list[str]:
    if not company:
        return []
    sets = dict.fromkeys(" and ".join(map(quoted, dict.fromkeys(e.labels))) for e in company)
    return [
        f"The sequences fall into {counted(int(board.kinds.max()) + 1, 'kind')} that favour "
        f"different labels. That alone explains why these keep company: {_listed([*sets], '; ')}."
    ]


def remark_on_absent(standings: Sequence[Standing]) -> list[str]:
    absent = [str(standing.episode) for standing in standings if not standing.layers]
    if not absent:
        return []
    return [f"No events are left over from chance and the other rows for: {_listed(absent, '; ')}."]


def _listed(names: list[str], separator: str) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return separator.join(names[:_NAMED]) + more


def _shown_places(stream: Stream, event_count: int) -> Integers | None:
    """For each event of the database, its place in the first copy of its sequence."""
    if stream.origins is None:
        return None
    if len(stream.origins) == event_count and not stream.strict_ties:
        return np.arange(event_count)
    firsts = np.unique(stream.origins, return_index=True)[1]
    return firsts if stream.strict_ties else np.sort(firsts)


def _occurrences(standing: Standing) -> Integers:
    """A line for each, in the order of the data."""
    none = np.empty((0, len(standing.episode)), np.int64)
    places = np.concatenate([none, *(layer.places for layer in standing.layers)])
    return places[np.argsort(places[:, 0])]


def _row(
    standing: Standing,
    places: Integers,
    board: Board,
    database: SequenceDatabase,
    bursty: set[str],
) -> Row:
    episode, size, stream = standing.episode, len(standing.episode), board.setting.stream
    sequences = stream.sequences_at(places[:, 0])
    weights = stream.weights[sequences].astype(np.int64)
    occurrences = int(weights.sum())
    gaps = float(weights @ (places[:, -1] - places[:, 0] - (size - 1.0)))
    lags = None
    if stream.times is not None:
        by_vertex = np.argsort(stream.events[places], axis=1, kind="stable")
        lags = lags_of(episode, stream.times, np.take_along_axis(places, by_vertex, 1), weights)
    flaps = any(map(board.flaps, standing.layers))
    return Row(
        episode,
        int(database.counts[database.matches(episode).sequences].sum()),
        occurrences=occurrences,
        sequences=int(weights[np.diff(sequences, prepend=-1) > 0].sum()),
        share=occurrences * size / stream.event_count,
        gain=float(sum(layer.fitted.net for layer in standing.layers)),
        mean_gap=gaps / max(occurrences * (size - 1), 1),
        repeats=tuple(x for x in dict.fromkeys(episode.labels) if flaps or x in bursty),
        variant_of=None if standing.variant_of is None else str(standing.variant_of),
        lags=lags,
    )


def _repeat_counts(board: Board) -> Counter[str]:
    stream, counts = board.setting.stream, Counter[str]()
    for repeats in board.repeats:
        counts[repeats.label] += int(stream.weights[stream.sequences_at(repeats.places)].sum())
    return counts


def _is_notable(stream: Stream, label: str, repeats: int) -> bool:
    (places, offsets), code = stream.places, stream.codes[label]
    own = stream.sequences_at(places[offsets[code] : offsets[code + 1]])
    return bool(repeats >= _NOTABLE_REPEATS * stream.weights[own].sum())


def _owners(
    board: Board, places: list[Integers], shown: Integers | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count = len(board.setting.stream.events)
    owners, numbers = np.full(count, -1, np.int32), np.zeros(count, np.int32)
    is_repeat, is_shown = np.zeros(count, bool), np.full(count, shown is None)
    kept = slice(None) if shown is None else shown
    is_shown[kept] = True
    for row, occurrences in enumerate(places):
        own = occurrences[is_shown[occurrences[:, 0]]]
        owners[own], numbers[own] = row, np.arange(1, len(own) + 1)[:, None]
    for repeats in board.repeats:
        is_repeat[repeats.places] = True
    return owners[kept], numbers[kept], is_repeat[kept]
