"""From whatever a user gives as data to a sequence database."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from epiminer.errors import InputError, UsageError, did_you_mean
from epiminer.files.source import Source
from epiminer.loading import arranging
from epiminer.loading.origins import as_log, detect_reader, origins_or_log
from epiminer.loading.splitting import split
from epiminer.options.reading import Reading
from epiminer.plugin_system.component import GivenOptions, blame
from epiminer.plugin_system.reader import Reader
from epiminer.plugin_system.registry import Registry
from epiminer.sequences.database import SequenceDatabase
from epiminer.sequences.event_log import EventLog
from epiminer.text import counted, printable


def read_database(data: Any, registry: Registry, options: GivenOptions) -> SequenceDatabase:
    """Read paths, open files, frames, lists of lists, an `EventLog` or a database."""
    reading = options.configure(Reading())
    reshaped = reading.ignore or reading.split_gap or reading.split_every
    given = origins_or_log(data)
    sources: tuple[Mapping[str, Any], ...]
    if isinstance(given, list):
        parts = [_read_one(origin, reading, registry, options) for origin in given]
        logs, sources = [log for log, _ in parts], tuple(source for _, source in parts)
    elif reading.from_ is not None:
        raise UsageError("--from applies to files, and this data is already in sequences")
    elif isinstance(data, SequenceDatabase) and not reshaped:
        return data
    elif not len(given.events):
        raise InputError("the data has no events; give at least one sequence that has some")
    else:
        logs, sources = [given], data.sources if isinstance(data, SequenceDatabase) else ()
    log = _arranged(logs, [source["name"] for source in sources], reading)
    if not len(log.events):
        raise InputError("--ignore leaves no events; ignore fewer labels")
    database = SequenceDatabase.from_codes(
        log.labels,
        log.events,
        log.offsets,
        log.ids,
        id_kind=log.id_kind,
        prose=log.prose,
        sources=sources,
        times=log.times,
    )
    if reshaped or len(logs) > 1:
        reading.note(f"That makes {database}")
    if len(database) == 1 and not (reading.split_gap or reading.split_every):
        reading.warn(
            "all events form one sequence, but support counts sequences; cut it with "
            "--split-gap 30min (at pauses) or --split-every 1d or 50 (by time or events)"
        )
    return database


def _read_one(
    origin: Any, reading: Reading, registry: Registry, options: GivenOptions
) -> tuple[EventLog, dict[str, Any]]:
    named = None if reading.from_ is None else registry.find(Reader, reading.from_)
    limits = {"max_line": reading.max_line, "max_unpacked": reading.max_unpacked}
    with Source(origin, encoding=reading.encoding, **limits) as source:  # type: ignore[arg-type]
        reader = options.configure(named or detect_reader(source, registry, options))
        with blame(reader, f" to read {source.name}"):
            log = as_log(reader.read(source))
    if not len(log.events):
        raise source.error(f"it has no events, read as {reader.name}; check the file or --from")
    details = ", ".join(f"{key.replace('_', ' ')}: {value}" for key, value in log.details.items())
    used = np.zeros(len(log.labels), bool)
    used[log.events] = True
    counts = (
        counted(int(np.count_nonzero(np.diff(log.offsets))), "sequence"),
        counted(len(log.events), "event"),
        counted(len({log.labels[code] for code in np.flatnonzero(used).tolist()}), "label"),
    )
    how = reader.name + (f" ({printable(details)})" if details else "")
    reading.note(f"Read {source.name} as {how}: {', '.join(counts)}")
    return log, {**log.details, "name": source.name, "format": reader.name}


def _arranged(logs: list[EventLog], names: list[str], reading: Reading) -> EventLog:
    if len(logs) > 1 and arranging.share_cases(logs):
        logs = [_joined(logs, reading)]
    if reading.ignore:
        known = {label for log in logs for label in log.labels}
        for label in sorted(set(reading.ignore) - known):
            reading.warn(f"--ignore {label!r} matches no label{did_you_mean(label, known)}")
        logs = [arranging.without(log, set(reading.ignore)) for log in logs]
    logs = [arranging.in_time_order(log) for log in logs]
    if reading.ties == "shuffle":
        random = np.random.default_rng(reading.seed)
        logs = [arranging.with_ties_shuffled(log, random) for log in logs]
    elif reading.ties is None and (ties := sum(map(arranging.count_ties, logs))):
        reading.warn(
            f"{counted(ties, 'event')} at the same time as the one before: the file's order is "
            "kept, which can invent patterns; --ties shuffle makes them unordered, and "
            "--ties keep accepts it"
        )
    if reading.split_gap or reading.split_every:
        logs = [split(log, reading.split_gap, reading.split_every) for log in logs]
    return logs[0] if len(logs) == 1 else arranging.end_to_end(logs, names)


def _joined(logs: list[EventLog], reading: Reading) -> EventLog:
    joined = arranging.by_case(logs)
    if repeats := sum(len(log.ids) for log in logs) - len(joined.ids):
        reading.warn(
            f"a case id of one file comes up in another {counted(repeats, 'time')}; "
            "events with the same id are taken as one case"
        )
    return joined
