"""How long a routine's steps take, and where its time goes."""

from collections import Counter
from dataclasses import replace
from typing import Literal

import numpy as np

from epiminer.core.episodes.episode import Episode
from epiminer.core.ragged import Integers
from epiminer.core.results.lags import elapsed, timed_occurrences
from epiminer.core.results.rule import starts_of
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import MISSING
from epiminer.discovery.findings.spread import Spread
from epiminer.discovery.findings.traces import Trace, walks_of
from epiminer.discovery.findings.tracing import mark_longest_paths

Measure = Literal[
    "span", "lag", "delay", "again", "span held", "delay held", "again held", "work", "waiting"
]
"""`delay` and `again` lead to a step in a first and a further round. Of those, the `held` ones
are what the occurrence's end waited for, so that steps side by side count their time once.
Shares of the time are those of `span held`."""
Spreads = dict[tuple[Measure, int], Spread]
"""By the number of an edge for lags, and else of a step."""
Pairs = Counter[tuple[int, int, bool]]
"""How often a step was the last that another waited for, and whether that began a new round."""


def time_steps(
    trace: Trace, episode: Episode, is_long: bool, is_rare: bool
) -> tuple[Spreads, Pairs]:
    """A plain routine is timed in all the data, as `delays` does it, and any other in its walks.

    It `is_rare` if most of its first steps start no occurrence. In long sequences the delays from
    all starts would then be those of the background, so only its own starts count.
    """
    database, times = trace.database, trace.database.times
    assert times is not None
    if is_long:
        starts = trace.walks.firsts if is_rare else starts_of(episode, database)
        places, weights = timed_occurrences(episode, database, starts)
    else:
        sequences, positions = database.matches(episode)
        places, weights = database.offsets[sequences, None] + positions, database.counts[sequences]
    spreads: Spreads = {
        ("lag", number): Spread.of(elapsed(times, places[:, source], places[:, target]), weights)
        for number, (source, target) in enumerate(episode.edges if len(places) else ())
    }
    timed = trace
    if trace.routine.is_plain:
        timed = Trace.of(trace.routine, walks_of(episode, places, database), database)
    delays, pairs = _delays(timed, None if trace.routine.is_plain else _earliest(trace, is_long))
    shares = delays
    if trace.routine.is_plain and is_long:
        # A few stray starts, which wait for the next occurrence, would have most of the time.
        shares = _delays(trace, trace.walks.firsts)[0]
    spreads |= {key: spread for key, spread in delays.items() if "held" not in key[0]}
    spreads |= {key: spread for key, spread in shares.items() if "held" in key[0]}
    return spreads | _work_and_waiting(timed), pairs


def _delays(trace: Trace, earliest: Integers | None) -> tuple[Spreads, Pairs]:
    walks, times = trace.walks, trace.database.times
    if times is None or not walks.size:
        return {}, Pairs()
    links = trace.links(earliest)
    moved = walks._replace(places=links.places)
    span = Spread.of(elapsed(times, moved.firsts, moved.lasts), trace.weights)
    spreads: Spreads = {("span", 0): span, ("span held", 0): span}
    is_held = np.zeros(len(walks.steps), bool)
    mark_longest_paths(walks.offsets, links, is_held)
    weights, pairs = trace.weights[walks.numbers], Pairs()
    for step in range(len(trace.routine.steps)):
        led = np.flatnonzero(
            (walks.steps == step) & (links.places != MISSING) & (links.sources >= 0)
        )
        sources, targets = links.places[links.sources[led]], links.places[led]
        delays, is_again = elapsed(times, sources, targets), links.is_again[led]
        kinds: dict[Measure, np.ndarray] = {"delay": ~is_again, "again": is_again}
        kinds |= {"delay held": ~is_again & is_held[led], "again held": is_again & is_held[led]}
        for name, kept in kinds.items():
            if kept.any():
                spreads[name, step] = Spread.of(delays[kept], weights[led[kept]])
        earlier = 2 * walks.steps[links.sources[led]] + is_again
        for code in np.flatnonzero(np.bincount(earlier)).tolist():
            pairs[code // 2, step, bool(code % 2)] = int(weights[led[earlier == code]].sum())
    return spreads, pairs


def _work_and_waiting(trace: Trace) -> Spreads:
    """Of each step in its loop's first round, like its delay."""
    if trace.database.work is None:
        return {}
    walks, links, marks = trace.walks, trace.links(), trace.database.work.ravel()
    weights, spreads = trace.weights[walks.numbers], Spreads()
    begins, ends = 2 * walks.places, 2 * walks.places + 1
    for step in range(len(trace.routine.steps)):
        own = np.flatnonzero((walks.steps == step) & (walks.places != MISSING) & ~links.is_again)
        led = own[links.sources[own] >= 0]
        if len(own):
            worked = elapsed(marks, begins[own], ends[own])
            spreads["work", step] = Spread.of(np.maximum(worked, 0), weights[own])
        if len(led):
            waited = elapsed(marks, ends[links.sources[led]], begins[led])
            spreads["waiting", step] = Spread.of(np.maximum(waited, 0), weights[led])
    return spreads


def _earliest(trace: Trace, is_long: bool) -> Integers:
    """A case's first occurrence starts at the first event that can start it."""
    if is_long or trace.database.matching.limits_span:
        return trace.walks.firsts
    is_first = np.diff(trace.sequences, prepend=-1) > 0
    return np.where(is_first, trace.database.offsets[trace.sequences], trace.walks.firsts)


def with_ties_in_order(trace: Trace, is_long: bool) -> Trace:
    """Simultaneous events stand as the routine has them, so that no shuffle can break it.

    Its own go by their walks, since one round or occurrence may end as the next begins. In a case
    the others go by their labels, and in a long sequence they stay where they are.
    """
    database, routine, walks = trace.database, trace.routine, trace.walks
    if database.times is None or not _has_an_order(routine):
        return trace
    own = [database.places_of(label)[:-1] for label in dict.fromkeys(routine.steps)]
    by_place = np.argsort(np.concatenate(own), kind="stable")
    places = np.concatenate(own)[by_place]
    ranks = np.repeat(np.arange(len(own)), [*map(len, own)])[by_place]
    is_later = np.diff(database.offsets.searchsorted(places, "right"), prepend=0) > 0
    is_later[1:] |= database.times[places[1:]] != database.times[places[:-1]]
    moments, entries = np.cumsum(is_later), np.full(len(places), -1)
    real = np.flatnonzero(walks.places != MISSING)
    entries[places.searchsorted(walks.places[real])] = real
    order = np.arange(len(places)) if is_long else np.lexsort((ranks, moments))
    owned = order[entries[order] >= 0]
    order[entries[order] >= 0] = owned[np.lexsort((entries[owned], moments[owned]))]
    if ((origins := places[order]) == places).all():
        return trace
    events, work = database.events.copy(), None if database.work is None else database.work.copy()
    for array in (events,) if work is None else (events, work):
        array[places] = array[origins]
    moved = places[np.argsort(origins)][places.searchsorted(walks.places)]
    walks = walks._replace(places=np.where(walks.places == MISSING, MISSING, moved))
    return Trace(routine, walks, replace(database, events=events, work=work))


def _has_an_order(routine: Routine) -> bool:
    return any(node.kind == "loop" or any(node.predecessors) for node in routine.nodes)
