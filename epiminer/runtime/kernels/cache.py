"""Where compiled code is kept between runs. A cache that fails in any way only costs time."""

import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import machinery
from pathlib import Path
from typing import Any

from epiminer.core.messages import log
from epiminer.runtime.kernels.sources import source_digest

_DIGEST_SIZE = hashlib.sha256().digest_size
_ABI = sys.implementation.name, sys.hexversion, tuple(machinery.EXTENSION_SUFFIXES)
"""The suffixes tell a free-threaded or debug build from the usual one, whose objects differ."""
_this_thread = threading.local()


class NotCompiledError(Exception):
    """Raised under `loading_only`."""


@contextmanager
def loading_only() -> Iterator[None]:
    """On this thread, a kernel that is not in the cache raises, and is not compiled."""
    _this_thread.only_loads = True
    try:
        yield
    finally:
        _this_thread.only_loads = False


class KernelEntries:
    """The stored versions of one kernel. A key is any value with a steady `repr`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        # Read now: the files may be replaced while the process runs.
        self._sources = source_digest(Path(function.__code__.co_filename))

    def read(self, key: object) -> bytes | None:
        """None means that compiling is about to start."""
        content = _read(self._file_name(key))
        if content is None:
            if getattr(_this_thread, "only_loads", False):
                raise NotCompiledError(self._name)
            explain_wait()
        return content

    def write(self, key: object, content: bytes) -> None:
        _write(self._file_name(key), content)

    def _file_name(self, key: object) -> str:
        whole_key = repr((self._sources, _ABI, key))
        return f"{self._name}-{hashlib.sha256(whole_key.encode()).hexdigest()[:20]}"


@cache
def explain_wait() -> None:
    wait = "Compiling what this command needs, which can take up to half a minute"
    log.info(
        f"{wait}; the result is kept for later runs"
        if is_writable()
        else f"{wait}; to keep the result for later runs, set NUMBA_CACHE_DIR to a writable folder"
    )


def cache_folder() -> Path | None:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            return Path(os.environ[variable], "epiminer")
    try:
        return (
            Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "epiminer"
        )
    except RuntimeError:
        return None


def is_writable() -> bool:
    if (folder := cache_folder()) is None:
        return False
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            trial.write(bytes(1 << 12))
    except OSError:
        return False
    return True


def _read(name: str) -> bytes | None:
    """What was stored, unless it is missing or damaged: broken machine code would crash."""
    if (folder := cache_folder()) is None:
        return None
    try:
        stored = (folder / name).read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_SIZE], stored[_DIGEST_SIZE:]
    return content if digest == hashlib.sha256(content).digest() else None


def _write(name: str, content: bytes) -> None:
    if (folder := cache_folder()) is None:
        return
    draft = folder / f"{os.urandom(16).hex()}.tmp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(folder / name)
    except OSError:
        with suppress(OSError):
            draft.unlink()
