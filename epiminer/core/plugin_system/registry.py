"""Loading plugins. Each run has a registry of its own, so nothing leaks from one to the next."""

from __future__ import annotations

import importlib.metadata
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, cast

import pluggy

from epiminer.core.errors import EpiminerError, PluginError, UsageError, did_you_mean
from epiminer.core.messages import log
from epiminer.core.plugin_system import hooks
from epiminer.core.plugin_system.component import Component, Part, blame
from epiminer.core.plugin_system.ranker import Ranker
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.writer import Writer

_HOOKS = {"epiminer_rankers": Ranker, "epiminer_readers": Reader, "epiminer_writers": Writer}
_BUILT_IN = "built in"
_NAME = re.compile(r"[A-Za-z0-9][\w-]*")
_RESERVED = {
    "ranker": "combined independence prefix-partition superepisode",
    "reader": "baskets csv frame json jsonl lines parquet spmf sqs text xes xlsx",
    "writer": "csv dot events graphml html json jsonl matrix spmf svg table",
}
"""A later built-in gives way to a plugin of its name, which may have had the name first."""


class Entry(NamedTuple):
    component: Component
    origin: str

    @property
    def is_built_in(self) -> bool:
        return self.origin.startswith(_BUILT_IN)


class Registry:
    """The installed plugins, and the `extra` ones: paths of `.py` files, modules or objects."""

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self.entries: dict[tuple[str, str], Entry] = {}
        self.broken: list[str] = []
        """What went wrong with each installed plugin that was left out."""
        self._contested: dict[tuple[str, str], str] = {}
        self._load_installed()
        for plugin in extra:
            self.add(plugin)

    @classmethod
    def of(cls, plugin: object) -> Registry:
        """The registry for a `plugin=` argument, after a warning for each broken plugin."""
        if isinstance(plugin, Registry):
            return plugin
        several = isinstance(plugin, list | tuple)
        registry = cls(cast(Iterable[object], plugin) if several else [plugin] if plugin else [])
        registry.warn_of_broken()
        return registry

    def warn_of_broken(self) -> None:
        for problem in self.broken:
            log.warning(f"{problem}; going on without it")

    def all(self, base: type[Part]) -> list[Part]:
        """The registered components of one kind, with their default options."""
        return [part for part, _ in self.entries.values() if isinstance(part, base)]

    def added(self, base: type[Part]) -> list[Part]:
        """Those of one kind that are not built in."""
        return [
            part for part in self.all(base) if not self.entries[part.kind, part.name].is_built_in
        ]

    def find(self, base: type[Part], wanted: object) -> Part:
        """The component with a name; a class or an instance stands for itself."""
        if not isinstance(wanted, str):
            return cast(Part, _instantiated(wanted, base, f"the {base.kind} that was passed"))
        key = base.kind, wanted
        if key in self._contested:
            raise PluginError(self._contested[key])
        if key in self.entries:
            return cast(Part, self.entries[key].component)
        names = [part.name for part in self.all(base)]
        unknown = f"no {base.kind} is named {wanted!r}{did_you_mean(wanted, names)}"
        if self.broken:
            raise PluginError(f"{unknown}; it may belong to a broken plugin: {self.broken[0]}")
        raise UsageError(f"{unknown}; choose from {', '.join(names)}")

    def _load_installed(self) -> None:
        # pluggy's own loader stops at the first broken plugin, and does not name it.
        points = importlib.metadata.entry_points(group="epiminer")
        owners = [(point.dist.name if point.dist else "", point) for point in points]
        for owner, point in sorted(owners, key=lambda pair: (pair[0] != "epiminer", pair[0])):
            origin = f"{_BUILT_IN if owner == 'epiminer' else owner} ({point.value})"
            try:
                self._add(point.load, origin)
            except EpiminerError as error:
                self.broken.append(str(error))

    def add(self, plugin: object) -> list[Component]:
        """Register a `.py` file, a module or an object, and give its components."""
        if isinstance(plugin, str | os.PathLike):
            return self._add(partial(_import_file, Path(plugin)), os.fspath(plugin))
        return self._add(lambda: plugin, getattr(plugin, "__name__", type(plugin).__name__))

    def _add(self, load: Callable[[], object], origin: str) -> list[Component]:
        """Register all of a plugin's components, or raise and register none."""
        with blame(f"plugin {origin}", " to load"):
            components = _components_of(load(), origin)
        added: dict[tuple[str, str], Entry] = {}
        for component in components:
            key = component.kind, component.name
            holder = added.get(key) or self.entries.get(key)
            if holder and holder.is_built_in and key[1] not in _RESERVED[key[0]].split():
                holder = None
            # Passing a plugin that is also installed is no clash.
            if holder and (key in added or type(holder.component) is not type(component)):
                clash = (
                    f"plugin {origin} names a {component}, but {holder.origin} has taken "
                    "that name; rename one of them"
                )
                # A built-in name keeps its meaning; between others, choosing would be a guess.
                if not holder.is_built_in:
                    self._contested[key] = clash
                raise PluginError(clash)
            added[key] = Entry(component, origin)
        self.entries |= added
        return components


def _components_of(plugin: object, origin: str) -> list[Component]:
    for base in _HOOKS.values():
        if isinstance(plugin, base) or (inspect.isclass(plugin) and issubclass(plugin, base)):
            return [_instantiated(plugin, base, f"plugin {origin}")]
    plugin = plugin() if inspect.isclass(plugin) else plugin
    # Each plugin has a manager of its own, so every answer and fault has an owner. A shared one
    # would keep the first hooks of a plugin that then fails validation (pluggy 1.5).
    manager = pluggy.PluginManager("epiminer")
    manager.add_hookspecs(hooks)
    _check_hook_names(manager, plugin, origin)
    manager.register(plugin, origin)
    return [
        _instantiated(offered, base, f"plugin {origin}")
        for hook, base in _HOOKS.items()
        for answer in getattr(manager.hook, hook)()
        for offered in (answer if isinstance(answer, Iterable) else [answer])
    ]


def _check_hook_names(manager: pluggy.PluginManager, plugin: object, origin: str) -> None:
    marked = [
        options.get("specname") or name
        for name in dir(plugin)
        if (options := manager.parse_hookimpl_opts(plugin, name)) is not None
        and not options.get("optionalhook")
    ]
    for name in marked:
        if name not in _HOOKS:
            raise PluginError(
                f"plugin {origin} implements {name!r}, which is no hook; "
                f"rename it to one of {', '.join(_HOOKS)}"
            )
    unmarked = [name for name in _HOOKS if hasattr(plugin, name) and name not in marked]
    if unmarked or not marked:
        raise PluginError(
            f"plugin {origin} has no marked hook{''.join(f' {n}' for n in unmarked[:1])}; "
            f"put @epiminer.hookimpl on a function named {' or '.join(unmarked or _HOOKS)}"
        )


def _instantiated(offered: Any, base: type[Component], culprit: str) -> Component:
    with blame(culprit, " to start"):
        component = offered() if inspect.isclass(offered) else offered
    title = type(component).__name__
    if not isinstance(component, base):
        raise PluginError(f"{culprit}: {title} must be a subclass of epiminer.{base.__name__}")
    if not isinstance(component.name, str) or not _NAME.fullmatch(component.name):
        raise PluginError(
            f"{culprit}: {title} needs a name of letters, digits and hyphens; "
            f'add name = "{title.lower()}"'
        )
    return component


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise PluginError(f"plugin {path} is not a file; give --plugin the path of a .py file")
    name = next(n for i in count() if (n := f"_epiminer_plugin_{i}") not in sys.modules)
    module = ModuleType(name)
    module.__file__ = str(path)
    # Dataclasses look their module up while they are defined. Taking it out again leaves nothing
    # behind, and makes Dask send its classes by value.
    sys.modules[name] = module
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    finally:
        del sys.modules[name]
    return module
