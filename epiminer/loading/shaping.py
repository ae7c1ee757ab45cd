"""The options that shape sequences, applied in their order."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from epiminer.core.errors import InputError, UsageError, did_you_mean
from epiminer.core.options.reading import Reading
from epiminer.core.sequences.event_log import EventLog
from epiminer.core.sequences.matching import Matching
from epiminer.core.text import counted
from epiminer.loading import arranging, joining
from epiminer.loading.repeats import without_repeats
from epiminer.loading.spans import timed
from epiminer.loading.splitting import split
from epiminer.loading.ties import count_ties, tied, with_ties_settled

TIES_KEPT = (
    "at the same time as the one before: the file's order is kept, which can invent patterns; "
    "--ties strict or shuffle makes them unordered, and --ties keep accepts it"
)


def shaped(
    logs: list[EventLog], names: Sequence[str], reading: Reading, *, is_arranged: bool
) -> EventLog:
    """One log in its final order. A database `is_arranged`: sorted, and its ties warned of."""
    logs = _without_ignored([_without_weightless(log, reading) for log in logs], reading)
    if not is_arranged:
        logs = [arranging.in_time_order(log) for log in logs]
    if reading.ties in ("shuffle", "strict"):
        random = np.random.default_rng(reading.seed) if reading.ties == "shuffle" else None
        logs = [with_ties_settled(log, random) for log in logs]
    elif reading.ties is None and not is_arranged and (ties := sum(map(count_ties, logs))):
        reading.warn(f"{counted(ties, 'event')} {TIES_KEPT}")
    if reading.split_gap or reading.split_every:
        logs = [split(log, reading.split_gap, reading.split_every) for log in logs]
    if reading.merge_repeats is not None:
        before = sum(len(log.events) for log in logs)
        logs = [without_repeats(log, reading.merge_repeats) for log in logs]
        dropped = before - sum(len(log.events) for log in logs)
        reading.note(f"--merge-repeats dropped {dropped:,} of {counted(before, 'event')}")
    if len(logs) == 1:
        return logs[0]
    if not joining.share_clock(logs):
        logs = _on_one_clock(logs, names, reading)
    return joining.end_to_end(logs, names)


def matching_for(log: EventLog, reading: Reading, before: Matching) -> Matching:
    """The limits on an occurrence: those of the options, and else those that the data had."""
    within: timedelta | float | None = before.within
    if reading.within is not None:
        instead = "limit the number of events, as in --window 5"
        within = timed(log.times, reading.within, "--within", instead)[1]
    strict = before.strict_ties if reading.ties is None else reading.ties == "strict"
    if strict and log.tiebreaks is not None:
        ties = count_ties(log)
        if ties and ties != count_ties(arranging.changed(log, tiebreaks=None)):
            raise UsageError(
                f"the second --time leaves {counted(ties, 'tie')}, and --ties strict goes by one "
                "time alone; give --ties shuffle, or --time once"
            )
        strict = ties > 0
    return Matching(within, reading.window or before.window, strict and log.times is not None)


def _without_weightless(log: EventLog, reading: Reading) -> EventLog:
    if log.weights is None or log.weights.all():
        return log
    if not log.weights.any():
        raise InputError("every sequence has the weight 0; give --weight another column")
    weightless = np.flatnonzero(log.weights == 0)
    reading.warn(
        f"left out {counted(len(weightless), 'sequence')} with the weight 0 "
        f"(first: {log.id_kind} {log.ids[weightless[0]]})"
    )
    return arranging.keeping(log, np.repeat(log.weights > 0, np.diff(log.offsets)))


def _without_ignored(logs: list[EventLog], reading: Reading) -> list[EventLog]:
    if not reading.ignore:
        return logs
    known = {label for log in logs for label in log.labels}
    for label in sorted(set(reading.ignore) - known):
        reading.warn(f"--ignore {label!r} matches no label{did_you_mean(label, known)}")
    logs = [arranging.without(log, set(reading.ignore)) for log in logs]
    if not any(len(log.events) for log in logs):
        raise InputError("--ignore leaves no events; ignore fewer labels")
    return logs


def _on_one_clock(logs: list[EventLog], names: Sequence[str], reading: Reading) -> list[EventLog]:
    """Times of different kinds cannot share an array. Strict ties need only their order."""
    if reading.within is not None:
        kinds = {
            "no times" if t is None else "dates" if t.dtype.kind == "M" else "plain numbers": name
            for t, name in zip((log.times for log in logs), names, strict=True)
        }
        mixture = " and ".join(f"{name} has {kind}" for kind, name in kinds.items())
        raise UsageError(f"--within needs times of one kind, but {mixture}; read them apart")
    if reading.ties != "strict":
        return logs
    return [
        arranging.changed(log, times=np.cumsum(~tied(log)), tiebreaks=None, work=None)
        for log in logs
    ]
