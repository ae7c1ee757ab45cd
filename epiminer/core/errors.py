"""The errors that users are meant to read. Each message names the place and the remedy."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType

from epiminer.core.installation import extra_advice


class EpiminerError(Exception):
    """A failure that the command line shows as one line, with no traceback."""

    exit_status = 1


class InputError(EpiminerError, ValueError):
    """Data or an episode that cannot be read."""


class UsageError(EpiminerError, ValueError):
    """An option that is unknown, or has an impossible value."""

    exit_status = 2


class PluginError(EpiminerError):
    """A plugin that cannot be loaded, or that broke its contract."""


class LimitError(EpiminerError):
    """A search that outgrew a limit. No partial result is returned."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A clause that offers the known words nearest to `word`, or nothing if none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=3)
    if not near:
        near = [name for name in by_folded if word.casefold() in name][:3]
    return f" (did you mean {' or '.join(repr(by_folded[n]) for n in near)}?)" if near else ""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise EpiminerError(
            f"this needs {module.partition('.')[0]}, which is not installed; {extra_advice(extra)}"
        ) from error
