"""Saving and loading one kernel's machine code, in place of numba's own cache."""

import hashlib
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from llvmlite import binding
from numba.core import caching, compiler, runtime, serialize

from epiminer.kernels.cache import read_entry, write_entry
from epiminer.kernels.sources import source_digest

TAKES_SHORTCUTS = numba.version_info.short in {(0, 68)}
"""The shortcuts lean on numba's internals, so they serve only versions that were tested."""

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


class KernelCache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        # Read now: the files may be replaced while the process runs.
        self._sources = source_digest(Path(function.__code__.co_filename))

    def load_overload(self, signature: Any, context: Any) -> Any:
        if content := read_entry(self._entry(signature, context.codegen())):
            if TAKES_SHORTCUTS:
                # numba's runtime without its compiler starts half a second sooner.
                runtime.rtsys.initialize(context)
            else:
                context.refresh()
            with suppress(Exception):
                return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        if getattr(_this_thread, "only_loads", False):
            raise NotCompiledError(self._name)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            parts = _without_linking(compiled._reduce()) if TAKES_SHORTCUTS else compiled._reduce()
            write_entry(self._entry(signature, compiled.codegen), serialize.dumps(parts))

    def _entry(self, signature: Any, codegen: Any) -> str:
        versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        settings = str(numba.config.OPT), numba.config.BOUNDSCHECK
        key = repr((self._sources, signature, codegen.magic_tuple(), versions, settings))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:20]}"


def _without_linking(parts: Any) -> Any:
    """Leave out what only linking into other compiled code needs, since only Python calls it."""
    (name, kind, (machine_code, _)), function, *middle, environments = parts
    entries = function.llvm_func_name, function.llvm_cpython_wrapper_name
    stub = binding.parse_assembly("\n".join(f'@"{entry}" = global i8 0' for entry in entries))
    # Each environment imports its module as it loads, and numba's own are never read.
    needed = [each for each in environments if each.consts]
    return (name, kind, (machine_code, stub.as_bitcode())), function, *middle, tuple(needed)
