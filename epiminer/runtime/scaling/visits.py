"""Reading one file and working on it, on a thread or on a cluster's worker."""

import copy
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from epiminer.core.errors import EpiminerError, LimitError
from epiminer.core.plugin_system.component import GivenOptions
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import printable
from epiminer.loading.databases import read_database
from epiminer.runtime.scaling.case_ids import telling_ids
from epiminer.runtime.scaling.census import Census
from epiminer.runtime.scaling.messages import Message, held_back, naming
from epiminer.runtime.scaling.parts import Task


@dataclass(frozen=True)
class Method:
    """How the files of a run are read. A worker has a folder of its own, so paths are absolute."""

    registry: Registry
    options: GivenOptions
    wishes: Mapping[str, Any]
    folder: str
    """The user's, with a separator at its end. It is taken out of all that they get to see."""
    are_several: bool

    @classmethod
    def of(
        cls, registry: Registry, options: GivenOptions, wishes: Mapping[str, Any], file_count: int
    ) -> "Method":
        # The dot tells the paths that are made here from those that the user gave in full.
        folder = os.path.join(os.getcwd(), os.curdir, "")
        readers, options = copy.copy(registry), copy.copy(options)
        readers.entries = {key: it for key, it in registry.entries.items() if key[0] == Reader.kind}
        options.values = dict(options.values)
        for reader in readers.all(Reader):
            for name, option in reader.declared_options().items():
                for key in {name, f"{reader.name}.{name}"} & options.values.keys():
                    if option.metavar == "FILE":
                        options.values[key] = _anchored(options.values[key], folder)
        return cls(readers, options, wishes, folder, file_count > 1)

    def as_given(self, text: str) -> str:
        return text.replace(printable(self.folder), "")


class Errand(NamedTuple):
    """What all visits of one pass share."""

    method: Method
    task: Task[Any]
    shared: Any
    is_first: bool
    log_level: int


class Visit(NamedTuple):
    outcome: Any
    events: int
    messages: list[Message]
    taken_options: set[str]
    census: Census | None
    """In the first pass, like `ids`."""
    ids: list[str]


def visit(errand: Errand, path: str, number: int) -> Visit | EpiminerError:
    """An error is returned, since a cluster would log a raised one with its traceback."""
    method, options = errand.method, copy.copy(errand.method.options)
    options.taken, name = set(), printable(path)
    try:
        with held_back(errand.log_level) as held:
            origin = os.path.join(method.folder, path)
            database = read_database(origin, method.registry, options, **method.wishes)
            database = _as_given(database, name, method)
            outcome = errand.task(database, number, errand.shared)
    except MemoryError:
        return LimitError(f"{name} does not fit in memory; split it into smaller files")
    except EpiminerError as error:
        return type(error)(naming(name, method.as_given(str(error))))
    messages = [(level, method.as_given(text)) for level, text in held]
    census, ids = None, []
    if errand.is_first:
        census, ids = Census.of(database), telling_ids(database) if method.are_several else []
    return Visit(outcome, len(database.events), messages, options.taken, census, ids)


def _anchored(value: Any, folder: str) -> Any:
    if isinstance(value, list | tuple):
        return [_anchored(each, folder) for each in value]
    is_file = isinstance(value, str | os.PathLike) and os.path.isfile(value)
    return os.path.join(folder, value) if is_file else value


def _as_given(database: SequenceDatabase, name: str, method: Method) -> SequenceDatabase:
    sources = tuple(
        {key: method.as_given(it) if isinstance(it, str) else it for key, it in source.items()}
        for source in database.sources
    )
    is_numbered = method.are_several and database.id_kind != "case"
    ids = _InFile(name, database.ids) if is_numbered else database.ids
    warnings = tuple(map(method.as_given, database.warnings))
    return replace(database, sources=sources, ids=ids, warnings=warnings)


class _InFile(Sequence[str]):
    """Line numbers with their file's name, spelt only when asked for."""

    def __init__(self, name: str, ids: Sequence[str]) -> None:
        self._name, self._ids = name, ids

    def __len__(self) -> int:
        return len(self._ids)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(_InFile(self._name, self._ids[index]))
        return f"{self._name}:{self._ids[index]}"

    def __iter__(self) -> Iterator[str]:
        return (f"{self._name}:{each}" for each in self._ids)
