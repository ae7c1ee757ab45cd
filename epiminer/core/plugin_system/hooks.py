"""The hooks. Each returns the classes (or ready instances) that a plugin adds."""

from collections.abc import Iterable

import pluggy

from epiminer.core.plugin_system.ranker import Ranker
from epiminer.core.plugin_system.reader import Reader
from epiminer.core.plugin_system.writer import Writer

hookspec = pluggy.HookspecMarker("epiminer")
hookimpl = pluggy.HookimplMarker("epiminer")


@hookspec
def epiminer_rankers() -> Iterable[type[Ranker] | Ranker]:
    """The rankers to offer under `--ranker`."""
    return ()


@hookspec
def epiminer_readers() -> Iterable[type[Reader] | Reader]:
    """The readers to offer under `--from`."""
    return ()


@hookspec
def epiminer_writers() -> Iterable[type[Writer] | Writer]:
    """The writers to offer under `--to`."""
    return ()
