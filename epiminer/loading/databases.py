"""From whatever a user gives as data to a sequence database."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from epiminer.core.errors import InputError, LimitError, UsageError
from epiminer.core.files.cautions import keeping_cautions
from epiminer.core.files.source import Source
from epiminer.core.options.reading import Reading
from epiminer.core.plugin_system.component import GivenOptions, blame
from epiminer.core.plugin_system.option import flag_of
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.sequences.event_log import EventLog
from epiminer.core.sequences.matching import Matching
from epiminer.core.templates.templates import Templates
from epiminer.core.text import counted, printable
from epiminer.loading import arranging, joining
from epiminer.loading.in_memory import as_database, from_reader
from epiminer.loading.needs import Needs
from epiminer.loading.origins import detect_reader, origins_or_log
from epiminer.loading.shaping import TIES_KEPT, matching_for, shaped

_ONE_SEQUENCE = (
    "all events form one sequence, but support counts sequences; `epiminer discover` takes it as "
    "it is, or cut it with --split-gap 30min (at pauses) or --split-every 1d or 50 (by time or "
    "events)"
)
_NO_COLUMNS = "has no columns for --by; give a table, or use --by-event or --by-file"


class _Part(NamedTuple):
    """One input, as it was read."""

    log: EventLog
    about: dict[str, Any]
    reader: Reader
    idle_options: dict[str, str]
    templates: Templates


def read_database(
    data: Any, registry: Registry, options: GivenOptions, **wishes: Any
) -> SequenceDatabase:
    """Read paths, open files, frames, lists of lists, an `EventLog` or a database.

    `wishes` are the fields of `Needs`.
    """
    reading, needs = options.configure(Reading()), Needs(**wishes)
    with keeping_cautions() as cautions:
        given = origins_or_log(data, registry, options)
        if isinstance(given, list):
            database = _from_files(given, reading, registry, options, needs)
        else:
            _check_in_memory(given, reading, needs)
            if isinstance(data, SequenceDatabase):
                database = _again(data, given, reading, options)
            else:
                database = _database([given], (), reading)
        if needs.by_order and (
            not isinstance(given, list) or database.sources[0].get("by") == "start"
        ):
            database = _grouped_by_start(database)
        is_one = len(database) == 1 and (database.weights is None or database.weights[0] == 1)
        if is_one and not (needs.one_sequence_is_fine or reading.split_gap or reading.split_every):
            reading.warn(_ONE_SEQUENCE)
    still_true = [
        warning
        for warning in database.warnings
        if warning != _ONE_SEQUENCE and not (reading.ties and warning.endswith(TIES_KEPT))
    ]
    warnings = (*still_true, *cautions.without_folders())
    return database if warnings == database.warnings else replace(database, warnings=warnings)


def _check_in_memory(log: EventLog, reading: Reading, needs: Needs) -> None:
    for flag, value in ("--from", reading.from_), ("--encoding", reading.encoding):
        if value is not None:
            raise UsageError(f"{flag} applies to files, and this data is already in sequences")
    if needs.by_file:
        raise UsageError("--by-file needs files, and this data is already in sequences")
    if needs.by_column is not None and not _is_by_start(log, needs):
        raise UsageError(
            "this data is already in sequences, and has no columns for --by; give the table "
            "itself, or one value a sequence"
        )
    if not len(log.events):
        raise InputError("the data has no events; give at least one sequence that has some")


def _is_by_start(log: EventLog, needs: Needs) -> bool:
    return needs.by_order and needs.by_column == "time" and log.times is not None


def _grouped_by_start(database: SequenceDatabase) -> SequenceDatabase:
    if database.times is None:
        raise UsageError("--by needs times of one kind in all files; read them apart")
    starts = list(map(str, database.times[database.offsets[:-1]]))
    sources = tuple({**source, "by": "start"} for source in database.sources)
    return replace(database, groups=starts, sources=sources)


def _again(
    database: SequenceDatabase, log: EventLog, reading: Reading, options: GivenOptions
) -> SequenceDatabase:
    """A database that was read before, under further options."""
    if database.matching.strict_ties and not options.was_given("ties", reading):
        reading.ties = None
    if options.was_given("ties", reading) and any(map(_has_true_order, database.sources)):
        log = arranging.changed(log, tiebreaks=None)
    if _reshapes(reading) or (reading.ties in ("shuffle", "strict") and log.times is not None):
        return _database([log], database.sources, reading, database)
    matching = matching_for(log, reading, database.matching)
    return database if matching == database.matching else replace(database, matching=matching)


def _from_files(
    origins: list[Any], reading: Reading, registry: Registry, options: GivenOptions, needs: Needs
) -> SequenceDatabase:
    parts = [_read_one(origin, reading, registry, options, needs) for origin in origins]
    _refuse_idle_options(parts, reading, options)
    logs, sources = [part.log for part in parts], tuple(part.about for part in parts)
    templates = parts[0].templates
    if len(parts) > 1 and any(part.templates for part in parts):
        templates = Templates.merged((part.templates for part in parts), needs.known_templates)
        logs = [
            arranging.changed(part.log, labels=templates.renamed(part.log.labels, part.templates))
            for part in parts
        ]
    del parts
    if needs.by_file:
        logs = [
            arranging.changed(log, groups=[source["name"]] * len(log.ids))
            for log, source in zip(logs, sources, strict=True)
        ]
    elif len(logs) > 1 and joining.share_cases(logs):
        logs = [_joined(logs, reading)]
    if needs.by_column is not None and not needs.by_number:
        _refuse_ids(logs, needs.by_column)
    return replace(_database(logs, sources, reading), templates=templates)


def _read_one(
    origin: Any, reading: Reading, registry: Registry, options: GivenOptions, needs: Needs
) -> _Part:
    named = None if reading.from_ is None else registry.find(Reader, reading.from_)
    with Source(
        origin,
        encoding=reading.encoding,
        max_line=reading.max_line,
        max_unpacked=reading.max_unpacked,
        max_events=reading.max_events,
    ) as source:
        source.group_column, source.is_format_guessed = needs.by_column, named is None
        source.group_is_ordered = needs.by_order
        source.wants_activities = needs.one_event_an_activity
        source.templates = needs.known_templates or Templates()
        reader = options.configure(named or detect_reader(source, registry, options))
        try:
            with blame(reader, f" to read {source.name}"):
                log = from_reader(reader.read(source))
        except MemoryError:
            raise LimitError(f"{source.name} does not fit in memory; read a part of it") from None
    source.check_count(len(log.events))
    if not len(log.events):
        raise source.error(f"it has no events, read as {reader.name}; check the file or --from")
    if log.groups is None and _is_by_start(log, needs):
        log.details["by"] = "start"
    if needs.by_column is not None and log.groups is None and log.details.get("by") != "start":
        raise source.error(f"read as {reader.name}, it {_NO_COLUMNS}")
    details = ", ".join(f"{key.replace('_', ' ')}: {value}" for key, value in log.details.items())
    used = np.zeros(len(log.labels), bool)
    used[log.events] = True
    counts = (
        counted(int(np.count_nonzero(np.diff(log.offsets))), "sequence"),
        counted(len(log.events), "event"),
        counted(len(set(compress(log.labels, used.tolist()))), "label"),
    )
    how = reader.name + (f" ({printable(details)})" if details else "")
    reading.note(f"Read {source.name} as {how}: {', '.join(counts)}")
    if _has_true_order(log.details) and not options.was_given("ties", reading):
        log = arranging.changed(log, tiebreaks=np.arange(len(log.events), dtype=np.int32))
    about = {**log.details, "name": source.name, "format": reader.name}
    return _Part(log, about, reader, source.idle_options, source.templates)


def _has_true_order(details: Mapping[str, Any]) -> bool:
    """Whether a reader vouches for the order of events at one time, as that of raw logs does."""
    return details.get("ties") == "in order"


def _refuse_idle_options(parts: list[_Part], reading: Reading, options: GivenOptions) -> None:
    """An option that the user gave must have an effect on at least one input."""
    for part in parts:
        for name, reason in part.idle_options.items():
            is_shared = name in reading.declared_options()
            if not options.was_given(name, reading if is_shared else part.reader):
                continue
            takers = [it for it in parts if is_shared or name in it.reader.declared_options()]
            # To keep the file's order is just what happens where there are no times.
            is_true = (name, reading.ties) == ("ties", "keep")
            if not is_true and all(name in it.idle_options for it in takers):
                raise UsageError(
                    f"{flag_of(name)} has no effect on {part.about['name']}: {reason}; "
                    "leave it out, or correct it"
                )


def _joined(logs: list[EventLog], reading: Reading) -> EventLog:
    joined = joining.by_case(logs)
    if repeats := sum(len(log.ids) for log in logs) - len(joined.ids):
        reading.warn(
            f"a case id of one file comes up in another {counted(repeats, 'time')}; "
            "events with the same id are taken as one case"
        )
    return joined


def _refuse_ids(logs: list[EventLog], column: str) -> None:
    values = [group for log in logs for group in log.groups or () if group is not None]
    distinct = len(set(values))
    weighted = any(log.weights is not None for log in logs)
    if distinct > max(20, len(values) / 2) or (distinct == len(values) > 2 and not weighted):
        raise UsageError(
            f"--by {column!r} has {distinct:,} values in {counted(len(values), 'case')}, so it is "
            "an id or a measure, and makes no groups; give a column with few values, or a "
            f"threshold such as --by '{column}>=10'"
        )


def _reshapes(reading: Reading) -> bool:
    splits = reading.split_gap or reading.split_every
    return bool(reading.ignore or splits or reading.merge_repeats is not None)


def _database(
    logs: list[EventLog],
    sources: tuple[Mapping[str, Any], ...],
    reading: Reading,
    before: SequenceDatabase | None = None,
) -> SequenceDatabase:
    names = [source["name"] for source in sources]
    log = shaped(logs, names, reading, is_arranged=before is not None)
    database = as_database(
        log,
        sources=sources,
        matching=matching_for(log, reading, Matching() if before is None else before.matching),
        warnings=() if before is None else before.warnings,
        templates=Templates() if before is None else before.templates,
    )
    if _reshapes(reading) or (len(sources) > 1 and before is None):
        reading.note(f"That makes {database}")
    return database
