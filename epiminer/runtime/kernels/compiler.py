"""All that needs numba itself. It is imported only when there is something to compile."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, registry, serialize

from epiminer.runtime.kernels.cache import KernelEntries
from epiminer.runtime.kernels.machine_code import TAKES_SHORTCUTS, MachineCode

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def machine_code_of(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    """Compile a kernel for arguments of these types, into what `machine_code.loaded` takes."""
    from epiminer.runtime.kernels.shortcuts import KernelCompiler

    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    signature = tuple(map(numba.typeof, arguments))
    dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    library, description = compiled.library, compiled.fndesc
    if library.has_dynamic_globals:
        raise TypeError(f"{function.__name__} reads a global that cannot be saved; pass it in")
    called = [each.name for each in library._final_module.functions if each.is_declaration]
    code = MachineCode(
        library._get_compiled_object(),
        description.llvm_cpython_wrapper_name,
        description.env_name,
        list(compiled.environment.consts),
        [name for name in called if not name.startswith("llvm.")],
    )
    return pickle.dumps(tuple(code))


def inner_dispatcher(function: Callable[..., Any]) -> Any:
    options = {**_OPTIONS, "no_cpython_wrapper": True}
    if not TAKES_SHORTCUTS:
        return numba.njit(**options)(function)
    from epiminer.runtime.kernels.shortcuts import InnerFunction

    return InnerFunction(function, options)


def type_of_global(value: Any) -> Any:
    context = registry.cpu_target.typing_context
    context.refresh()  # making the value may have taught numba new types
    return context.resolve_value_type(value)


def add_symbols() -> None:
    registry.cpu_target.target_context.refresh()


def cached_dispatcher(function: Callable[..., Any], entries: KernelEntries) -> Any:
    """A kernel that takes no shortcuts: numba compiles, loads and calls it."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = _Cache(entries)
    return dispatcher


class _Cache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, entries: KernelEntries) -> None:
        self._entries = entries

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if stored := self._entries.read(_key(signature, context.codegen())):
            with suppress(Exception):
                return compiler.CompileResult._rebuild(context, *pickle.loads(stored))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            stored = serialize.dumps(compiled._reduce())
            self._entries.write(_key(signature, compiled.codegen), stored)


def _key(signature: Any, codegen: Any) -> object:
    settings = str(numba.config.OPT), numba.config.BOUNDSCHECK
    return signature, codegen.magic_tuple(), numba.__version__, llvmlite.__version__, settings
