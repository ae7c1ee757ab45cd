"""Telling apart the things that can be given as data, and finding the reader for a file."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from epiminer.core.errors import UsageError
from epiminer.core.files.decoding import is_binary
from epiminer.core.files.source import Source
from epiminer.core.plugin_system.component import GivenOptions, blame
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.sequences.event_log import EventLog
from epiminer.loading.in_memory import as_log, is_series
from epiminer.loading.lookalikes import caution_of_letters


class _Records(list[Any]):
    """Dicts that are rows. Whatever has `columns` goes to the readers as a frame."""

    columns = ()


class _Columns(dict[Any, Any]):
    columns = ()


def origins_or_log(data: Any, registry: Registry, options: GivenOptions) -> list[Any] | EventLog:
    """The files or frames that `data` names, or else the sequences that it holds."""
    if names := getattr(getattr(data, "dtype", None), "names", None):  # numpy's records
        return [_Columns((name, list(data[name])) for name in names)]
    if isinstance(data, Mapping) and _are_columns(columns := _Columns(data), registry, options):
        return [columns]
    if isinstance(data, Mapping) and _is_timed(next(filter(_is_filled, data.values()), None)):
        return [_Records({"id": id_, "events": steps} for id_, steps in data.items())]
    if is_series(data) and not _names_files(data):
        return as_log(data)
    if _is_origin(data):
        return [data]
    if isinstance(data, SequenceDatabase | EventLog | Mapping):
        return as_log(data)
    if not isinstance(data, Iterable) or isinstance(data, bytes):
        advice = "call its collect() first" if hasattr(data, "collect") else None
        raise UsageError(
            f"cannot read data of type {type(data).__name__}; "
            f"{advice or 'give a path, a list of lists or a data frame'}"
        )
    items = list(data)
    if all(map(_is_origin, items)) and any(map(_is_no_spelt_sequence, items)):
        if sum(isinstance(item, str) and item == "-" for item in items) > 1:
            raise UsageError("standard input can be read only once; give - once")
        return items
    first = next((item for item in items if not isinstance(item, list) or item), None)
    if isinstance(first[0] if isinstance(first, list) else first, Mapping) or _is_timed(first):
        return [_Records(items)]
    if (names := getattr(first, "_fields", None)) and len(set(map(type, items))) == 1:
        columns = _Columns(zip(names, map(list, zip(*items, strict=True)), strict=True))
        if _are_columns(columns, registry, options):
            return [columns]
    if hasattr(data, "to_frame") and isinstance(first, str):  # a Series of polars
        caution_of_letters()
    return as_log(items)


def _is_filled(steps: object) -> bool:
    return isinstance(steps, list | tuple) and len(steps) > 0


def _is_timed(steps: Any) -> bool:
    """Whether a sequence starts with a pair such as `(5, ["a", "b"])`, which readers know."""
    if not (_is_filled(steps) and _is_filled(steps[0]) and len(steps[0]) == 2):
        return False
    return sum(isinstance(part, list | tuple | set | frozenset) for part in steps[0]) == 1


def _names_files(items: Iterable[object]) -> bool:
    return all(isinstance(item, str | os.PathLike) and os.path.isfile(item) for item in items)


def _is_origin(item: object) -> bool:
    # Asking a lazy frame for its columns would set off a warning, and it has none to read yet.
    if hasattr(type(item), "collect"):
        return False
    return isinstance(item, str | os.PathLike) or hasattr(item, "read") or hasattr(item, "columns")


def _is_no_spelt_sequence(item: object) -> bool:
    """Whether it means a file, unlike "abc", which stands for three events."""
    if not isinstance(item, str):
        return True
    return item == "-" or any(mark in item for mark in "./\\") or os.path.isfile(item)


def _are_columns(data: _Columns, registry: Registry, options: GivenOptions) -> bool:
    """Only the reader of frames knows the names that tell columns from sequences under ids."""
    trial = GivenOptions(options.values)
    with Source(data) as source:
        readers = [reader for reader in registry.all(Reader) if reader.name == "frame"]
        return any(trial.configure(reader).detect(source) for reader in readers)


def detect_reader(source: Source, registry: Registry, options: GivenOptions) -> Reader:
    """The reader that is surest of `source`."""
    # Readers see their options while they judge, but only the chosen one takes them.
    trial = GivenOptions(options.values)
    best, highest = None, 0.0
    for reader in registry.all(Reader):
        with blame(reader, f" to look at {source.name} (--from would pass it by)"):
            confidence = float(trial.configure(reader).detect(source) or 0)
        if confidence > highest:
            best, highest = reader, confidence
    if best is not None:
        return best
    if source.head.startswith(b"PK\x03\x04"):
        raise source.error(
            "it is an archive of several files; unpack it, or save it as xlsx or csv"
        )
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("it is an old or locked Office file; save it as xlsx or csv")
    # Text with a stray zero byte is refused on reading, with the line.
    if not is_binary(source.head.replace(b"\0", b"")) and not source.text():
        raise source.error("it is empty; give a file with events in it")
    raise source.error(
        "it is a binary file of no known format; give text, a table or an event log "
        "(`epiminer plugins` lists the formats)"
    )
