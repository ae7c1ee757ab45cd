"""One discovery, on threads, in such a way that Ctrl-C ends it."""

import logging
import math
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import LimitError
from epiminer.core.messages import log
from epiminer.core.options.discovering import Discovering
from epiminer.core.options.reading import Reading
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted
from epiminer.discovery.backgrounds import remarks_on_background, rhythms_of
from epiminer.discovery.branching.searching import Outcome, lay_given, search_all
from epiminer.discovery.findings import Discovered, findings_of, remark_on_absent, remark_on_kinds
from epiminer.discovery.layers.automata import MOST_STATES, MOST_VERTICES, is_small_enough
from epiminer.discovery.layers.board import Board
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.layers.standing import Standing, standings
from epiminer.discovery.layers.stream import stream_of
from epiminer.discovery.routines.automaton import automaton_of
from epiminer.discovery.search.given import as_given, fit_given
from epiminer.runtime.execution.workers import Stop, interruptibly, threads

_QUIET_SECONDS = 1.0


def search_for_patterns(
    database: SequenceDatabase, options: Discovering, reading: Reading, thread_count: int
) -> Discovered:
    if len(database) > 1 and _are_all_equal(database):
        return _in_equal_sequences(database, options, reading, thread_count)
    routines, board, is_cut_short, search = searched(database, options, reading, thread_count)
    rows, ending = standings(board, options.containing), "top" if is_cut_short else "ended"
    ending = "work" if search.is_exhausted else ending
    found = findings_of(board, rows, database, ending, routines, reading.ties == "shuffle")
    company = search.kinds.company_beside([routine.steps for routine in found.cover.routines])
    found.remarks.extend([*remarks_on_background(board), *remark_on_kinds(board, company)])
    if any(len(row.episode) == MOST_VERTICES for row in rows):
        log.warning(f"a pattern has at most {MOST_VERTICES} events, so longer ones come in parts")
    return found._replace(rhythms=rhythms_of(board))


def searched(
    database: SequenceDatabase, options: Discovering, reading: Reading, thread_count: int
) -> Outcome:
    """What the search finds, before it is made into rows."""
    with _setting(database, options, reading, thread_count) as setting:
        found = interruptibly(lambda: search_all(setting, options, _Announcer(options.containing)))
        return found._replace(board=interruptibly(lambda: as_given(found.board)))


def fit_patterns(
    database: SequenceDatabase,
    patterns: Sequence[Episode | Routine],
    options: Discovering,
    reading: Reading,
    thread_count: int,
) -> Discovered:
    given = [*dict.fromkeys(map(Routine.of, patterns))]
    for routine in given:
        _check_size(routine)
    known = set(database.labels)
    with _setting(database, options, reading, thread_count) as setting:
        routines, start, episodes = interruptibly(lambda: lay_given(setting, given))
        possible = [each for each in episodes if known.issuperset(each.labels)]
        board = interruptibly(lambda: fit_given(setting, possible, start))
    rows = standings(board) + [Standing(e, [], None) for e in episodes if e not in board.episodes]
    found = findings_of(board, rows, database, "given", routines, reading.ties == "shuffle", given)
    found.remarks.extend([*remarks_on_background(board), *remark_on_absent(rows)])
    return found._replace(rhythms=rhythms_of(board))


def _check_size(routine: Routine) -> None:
    if not routine.is_plain:
        automaton_of(routine)
    elif not is_small_enough(routine.usual()):
        raise LimitError(
            f"episode {routine} has over {MOST_VERTICES} events or {MOST_STATES} prefixes, "
            "which discover cannot fit; give it in parts, or with more edges"
        )


def _are_all_equal(database: SequenceDatabase) -> bool:
    """And too long for one pattern, so that every way of cutting them up would pay."""
    length = int(database.lengths[0])
    if length <= MOST_VERTICES or (database.lengths != length).any():
        return False
    return bool((database.events.reshape(-1, length) == database.events[:length]).all())


def _in_equal_sequences(
    database: SequenceDatabase, options: Discovering, reading: Reading, thread_count: int
) -> Discovered:
    one = replace(database.subset(np.zeros(1, np.int64)), weights=None)
    inside = search_for_patterns(one, options, reading, thread_count).cover
    steps, said = one[0], "so only what recurs within one of them was searched for"
    patterns: Sequence[Episode | Routine] = inside.routines
    if not patterns and 2 * len(one.labels) > len(steps):
        most = min(options.max_size or MOST_VERTICES, MOST_VERTICES)
        parts = np.array_split(np.array(steps, object), math.ceil(len(steps) / most))
        episodes = [Episode.serial(part.tolist()) for part in parts]
        patterns = [e for e in episodes if set(options.containing) <= set(e.labels)][: options.top]
        said = f"shown in parts of at most {most}"
    found = fit_patterns(database, patterns, options, reading, thread_count)
    found.remarks.append(f"All sequences are the same {len(steps):,} events, {said}.")
    ending = "equal" if inside.ending == "ended" else inside.ending
    return found._replace(cover=replace(found.cover, ending=ending))


@contextmanager
def _setting(
    database: SequenceDatabase, options: Discovering, reading: Reading, thread_count: int
) -> Iterator[Setting]:
    stream = interruptibly(lambda: stream_of(database, reading.ties != "keep", reading.seed))
    max_size = min(options.max_size or MOST_VERTICES, MOST_VERTICES)
    random = np.random.default_rng(reading.seed)
    with threads(thread_count) as pool, pool.sharing(Stop()) as stop:
        submit = pool.submit if thread_count > 1 else None
        yield Setting(stream, options.alpha, max_size, random, submit, stop.flag)


class _Announcer:
    """Names each new row on a terminal, once the search has taken a second."""

    def __init__(self, containing: Sequence[str]) -> None:
        self._containing, self._started = containing, time.monotonic()
        self._wanted = log.isEnabledFor(logging.INFO) and bool(sys.stderr and sys.stderr.isatty())
        self._named: set[Episode] = set()

    def __call__(self, board: Board) -> None:
        if not self._wanted or time.monotonic() - self._started < _QUIET_SECONDS:
            return
        for row in standings(board, self._containing):
            if row.episode not in self._named and row.variant_of is None:
                self._named.add(row.episode)
                times = counted(round(sum(layer.occurrences for layer in row.layers)), "time")
                log.info(f"Found so far: {row.episode}, {times}")
