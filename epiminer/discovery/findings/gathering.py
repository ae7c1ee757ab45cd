"""Routines and plain layers become rows, and each event gets its owner."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.core.results.cover import Cover
from epiminer.core.results.row import Row
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING, Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.findings.databases import database_of, shown_database
from epiminer.discovery.findings.ranking import Finding, in_order, without_leftovers
from epiminer.discovery.findings.remarks import remark_on_bursts, remark_on_leftovers
from epiminer.discovery.findings.rows import with_figures
from epiminer.discovery.findings.tally import Pattern, tally_all
from epiminer.discovery.findings.traces import walks_of
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.standing import Standing
from epiminer.discovery.layers.stream import Stream

_NOTABLE_REPEATS = 0.1
"""A label is said to come in bursts if this share of its events are repeats."""


class Discovered(NamedTuple):
    rows: list[Row]
    database: SequenceDatabase
    """With simultaneous events in the order that they were given."""
    cover: Cover
    remarks: list[str]
    rhythms: tuple[dict[str, Any], ...] = ()


class LaidRoutine(Protocol):
    @property
    def routine(self) -> Routine: ...
    @property
    def walks(self) -> Walks: ...
    @property
    def gain(self) -> float: ...


def findings_of(
    board: Board,
    standings: Sequence[Standing],
    database: SequenceDatabase,
    ending: str,
    routines: Sequence[LaidRoutine] = (),
    ties_shuffled: bool = True,
    given: Sequence[Routine] = (),
) -> Discovered:
    """The routines' walks are in the board's stream. Given patterns stay in the order given."""
    stream = board.setting.stream
    counted = database_of(stream, database)
    findings = [Finding.of(it.routine, it.walks, it.gain, counted) for it in routines]
    findings += [_finding_of(standing, board, counted) for standing in standings]
    found = len(findings)
    if ending != "given":
        findings = in_order(without_leftovers(findings, counted))
    elif given:
        findings.sort(key=lambda finding: given.index(finding.routine))
    patterns = [Pattern(finding.routine, finding.walks) for finding in findings]
    taken = [board.ticks, *(repeats.places for repeats in board.repeats)]
    tallies, walks = tally_all(patterns, counted, ties_shuffled, taken)
    repeats = _repeat_counts(board)
    bursty = [label for label, count in repeats.most_common() if _is_notable(stream, label, count)]
    rows = []
    for finding, tally in zip(findings, tallies, strict=True):
        own = tuple(x for x in sorted(set(finding.routine.steps)) if finding.flaps or x in bursty)
        parent = None if finding.parent is None else str(tallies[finding.parent].episode)
        row = Row(tally.episode, 0, gain=finding.gain, repeats=own, variant_of=parent)
        rows.append(with_figures(row, tally))
    database, shown = shown_database(stream, database, counted)
    cover = Cover(
        tuple(row.episode for row in rows),
        *_owners(board, walks, shown),
        sum(tally.counts["events"] for tally in tallies) / stream.event_count,
        repeats.total() / stream.event_count,
        ending,
        tuple(finding.routine for finding in findings),
    )
    in_rows = {label for finding in findings for label in finding.routine.steps}
    remarks = remark_on_bursts([label for label in bursty if label not in in_rows])
    return Discovered(rows, database, cover, remarks + remark_on_leftovers(found - len(rows)))


def _finding_of(standing: Standing, board: Board, database: SequenceDatabase) -> Finding:
    episode, layers = standing.episode, standing.layers
    places = np.concatenate([np.empty((0, len(episode)), np.int64), *(it.places for it in layers)])
    gain = float(sum(layer.fitted.net for layer in layers))
    finding = Finding.of(Routine.of(episode), walks_of(episode, places, database), gain, database)
    return finding._replace(flaps=any(map(board.flaps, layers)))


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
    board: Board, all_walks: list[Walks], shown: Integers | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count = len(board.setting.stream.events)
    owners, numbers = np.full(count, -1, np.int32), np.zeros(count, np.int32)
    is_repeat, is_shown = np.zeros(count, bool), np.full(count, shown is None)
    kept = slice(None) if shown is None else shown
    is_shown[kept] = True
    for row, walks in enumerate(all_walks):
        own = walks.take(np.flatnonzero(is_shown[walks.firsts]))
        real = own.places != MISSING
        owners[own.places[real]], numbers[own.places[real]] = row, own.numbers[real] + 1
    for repeats in board.repeats:
        is_repeat[repeats.places] = True
    return owners[kept], numbers[kept], is_repeat[kept]
