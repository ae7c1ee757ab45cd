"""One command's options, checked before any work starts."""

from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, cast

from epiminer.core.errors import UsageError, import_extra
from epiminer.core.options.reading import Reading
from epiminer.core.options.scaling import Scaling
from epiminer.core.options.stages import (
    USUAL_ALPHA,
    Mining,
    Ranking,
    Running,
    Scoring,
    Selecting,
    Shaping,
    Testing,
)
from epiminer.core.plugin_system.component import Component, GivenOptions, Part
from epiminer.core.plugin_system.option import YIELDING
from epiminer.core.plugin_system.ranker import Ranker
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.plugin_system.writer import Writer, require_checks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.loading.databases import read_database
from epiminer.runtime.execution.workers import Workers, threads
from epiminer.runtime.scaling.parts import InMemory, Parts
from epiminer.runtime.scaling.sampling import Sample, sample_of

_LIMITS = "max_episodes", "max_memory", "max_events", "max_line", "max_unpacked"
_NOT_SETTINGS = {"jobs", "scheduler", *_LIMITS}
_SHARED_STAGES = Reading, Mining, Scoring, Ranking, Testing, Selecting, Running


class Command(NamedTuple):
    name: str
    stages: tuple[type[Component], ...]
    """The options that it takes, in the order of its help."""
    defaults: Mapping[str, Any] = {}
    """Where they differ from the stage's own."""
    one_sequence_is_fine: bool = False
    """Whether it works on an uncut stream, so that reading need not warn of one."""


class Request:
    """A shared stage that the command does not take stands here with its defaults."""

    def __init__(
        self,
        command: Command,
        registry: Registry,
        options: Mapping[str, Any],
        writer: Writer | None = None,
    ) -> None:
        self.command, self.registry = command, registry
        values = {key: value for key, value in options.items() if value is not None}
        self._not_settings = set(_NOT_SETTINGS)
        self._sampling: dict[str, int] = {}
        self.client = values.pop("client", None)
        self.options = GivenOptions(values, command.defaults)
        # The rankers decide which options are left for reading and shaping, so those come last.
        self._stages = {
            stage: stage() if stage in (Reading, Shaping) else self.options.configure(stage())
            for stage in command.stages
        }
        self.mining = self.stage(Mining)
        self.ranking = self.stage(Ranking)
        self.testing = self.stage(Testing)
        self.selecting = self.stage(Selecting)
        self.running = self.stage(Running)
        self.tail = self.stage(Scoring).tail if Scoring in command.stages else self.ranking.tail
        self.alpha = self.testing.alpha or (USUAL_ALPHA if self.testing.holdout else None)
        rankers, self.sort_by = self._rankers()
        plugins = [*registry.added(Reader), *rankers, *([writer] if writer else [])]
        for name in YIELDING:
            self.options.reserve(name, [p for p in plugins if name in p.declared_options()])
        self.rankers = [self.options.configure(ranker) for ranker in rankers]
        self.reading = self._stages[Reading] = self.options.configure(Reading())
        if Shaping in self._stages:
            self._stages[Shaping] = self.options.configure(Shaping())
        self.writer = writer and self._take_writer(writer)

    def stage(self, stage: type[Part]) -> Part:
        """A stage, shared or the command's own, with its options set."""
        return cast(Part, self._stages[stage]) if stage in self._stages else stage()

    def _rankers(self) -> tuple[list[Ranker], str | None]:
        """Those that the `ranker` option of any of the command's stages names."""
        named = [each for stage in self._stages.values() for each in getattr(stage, "ranker", ())]
        if Ranking in self._stages and not named:
            raise UsageError("no ranker is given; name at least one, such as combined")
        extra = [] if self.testing.sort_by is None else [self.testing.sort_by]
        wanted = [self.registry.find(Ranker, each) for each in (*named, *extra)]
        by_name: dict[str, Ranker] = {}
        for ranker in wanted:
            known = by_name.setdefault(ranker.name, ranker)
            is_named_again = extra and ranker is wanted[-1] and isinstance(extra[0], str)
            if (type(known), vars(known)) != (type(ranker), vars(ranker)) and not is_named_again:
                raise UsageError(f"two different rankers are named {ranker.name!r}; rename one")
        sort_by = wanted[-1].name if extra else None
        return list(by_name.values()), sort_by

    def _take_writer(self, writer: Writer) -> Writer:
        """The writer with its share of the options, which are then no settings of the result."""
        if self.command.name == "check":
            require_checks(writer)
        elif writer.commands and self.command.name not in writer.commands:
            raise UsageError(
                f"--to {writer.name} is for {' and '.join(writer.commands)} only; "
                "choose another format, or use that command"
            )
        before = set(self.options.taken)
        configured = self.options.configure(writer)
        self._not_settings |= self.options.taken - before
        return configured

    def default_to(self, values: Mapping[str, Any]) -> None:
        """Give options of reading these defaults. Unlike the user's, they may have no effect."""
        self.options.values.update(values)
        self.reading = self._stages[Reading] = self.options.configure(Reading())

    def read(self, data: Any, **wishes: Any) -> SequenceDatabase:
        """The data. By then every option must have found its owner."""
        database = read_database(data, self.registry, self.options, **self._before_reading(wishes))
        self._after_reading(set())
        return database

    @contextmanager
    def parts(self, data: Any, **wishes: Any) -> Iterator[Parts]:
        """The data as `--each-file` and `--scheduler` want it read."""
        each_file = self.stage(Scaling).each_file
        if not (each_file or self._has_cluster):
            yield InMemory(self.read(data, **wishes))
            return
        from epiminer.runtime.scaling.files import Files, paths_in
        from epiminer.runtime.scaling.visits import Method

        paths = paths_in(data, "--each-file" if each_file else "--scheduler")
        if len(paths) > 1 and not each_file:
            raise UsageError(
                f"on a cluster, {self.command.name} gives each worker whole files; add --each-file "
                "if no case spans two of them, or else leave out --scheduler"
            )
        method = Method.of(self.registry, self.options, self._before_reading(wishes), len(paths))
        # Each thread holds a file, so there are several only on request.
        with self.workers(self.running.thread_count if self.running.jobs else 1) as workers:
            yield Files(paths, method, workers, self._after_reading)

    def sample_of(self, parts: Parts) -> Sample:
        """What a search may see. If that is not everything, its size is among the settings."""
        most_events, seed = self.stage(Scaling).most_events, self.reading.seed
        sample = sample_of(parts, most_events, seed)
        if sample.whole:
            self._sampling = {"sample": most_events, "seed": seed}
        return sample

    def _before_reading(self, wishes: dict[str, Any]) -> dict[str, Any]:
        # Reading may take minutes, and only a reader's options depend on what it finds.
        readers = self.registry.all(Reader)
        if self.reading.from_ is not None:
            readers.append(self.registry.find(Reader, self.reading.from_))
        self.options.refuse_left(self._components(), waiting_for=readers)
        return wishes | (
            {"one_sequence_is_fine": True} if self.command.one_sequence_is_fine else {}
        )

    def _after_reading(self, taken_elsewhere: set[str]) -> None:
        self.options.taken |= taken_elsewhere
        self.options.refuse_left(self._components())

    def _components(self) -> list[Component]:
        return [*self._stages.values(), *self.registry.all(Component)]

    @property
    def _has_cluster(self) -> bool:
        return self.client is not None or self.running.scheduler is not None

    @contextmanager
    def workers(self, thread_count: int | None = None) -> Iterator[Workers]:
        if not self._has_cluster:
            with threads(thread_count or self.running.thread_count) as pool:
                yield pool
            return
        import_extra("distributed", "dask")
        from epiminer.runtime.execution.cluster import cluster

        with cluster(self.running.scheduler, self.client) as remote:
            yield remote

    def settings(self, **resolved: Any) -> dict[str, Any]:
        """All that decides the rows, and nothing that only decides how fast they come."""
        selecting, testing = self.selecting, self.testing
        settings = {"command": self.command.name, **resolved, **self._sampling}
        if Selecting in self._stages:
            settings |= {"min_size": selecting.min_size, "top": selecting.top}
        if self.rankers:
            settings |= {"ranker": [ranker.name for ranker in self.rankers], "tail": self.tail}
        optional = {
            "containing": list(selecting.containing),
            "sort_by": self.sort_by,
            "alpha": self.alpha,
            "holdout": testing.holdout,
        }
        optional |= self._own_options(settings)
        for key, value in optional.items():
            is_unlimited = key == "top"
            if (value or is_unlimited) and key not in self._not_settings:
                settings.setdefault(key, value)
        if testing.holdout or self.reading.ties == "shuffle":
            settings["seed"] = self.reading.seed
        for key in sorted(self.options.taken - {*settings, *optional, *self._not_settings}):
            settings[key.rstrip("_")] = _plain(self.options.values[key])
        return settings

    def _own_options(self, known: Container[str]) -> dict[str, Any]:
        own = [stage for kind, stage in self._stages.items() if kind not in _SHARED_STAGES]
        return {
            name: _plain(getattr(stage, name))
            for stage in own
            for name in stage.declared_options()
            if name not in known
        }


def _plain(value: object) -> object:
    if isinstance(value, list | tuple | set | frozenset):
        return [*map(_plain, value if isinstance(value, list | tuple) else sorted(value))]
    if value is None or isinstance(value, str | int | float):
        return value
    return getattr(value, "name", str(value))
