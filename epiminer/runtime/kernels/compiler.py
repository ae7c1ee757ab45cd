"""All that needs numba itself. It is imported only when there is something to compile.

Without the shortcuts, numba may be of any version, so only its cache leans on private names.
"""

import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import llvmlite
import numba

from epiminer.runtime.kernels.cache import KernelEntries, NotCompiledError
from epiminer.runtime.kernels.machine_code import TAKES_SHORTCUTS, MachineCode

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_switch = threading.RLock()


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """`disable_jit` is left to the user's own code. Kernels cannot run as Python: they use single
    instructions, and integers that wrap around.
    """
    with _switch:
        before, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = before


@_jit_enabled()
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


@_jit_enabled()
def inner_dispatcher(function: Callable[..., Any]) -> Any:
    options = {**_OPTIONS, "no_cpython_wrapper": True}
    if not TAKES_SHORTCUTS:
        return numba.njit(**options)(function)
    from epiminer.runtime.kernels.shortcuts import InnerFunction

    return InnerFunction(function, options)


def type_of_global(value: Any) -> Any:
    context = _core("registry").cpu_target.typing_context
    context.refresh()  # making the value may have taught numba new types
    return context.resolve_value_type(value)


@_jit_enabled()
def add_symbols() -> None:
    _core("registry").cpu_target.target_context.refresh()


@_jit_enabled()
def plain_version(
    function: Callable[..., Any], arguments: tuple[Any, ...], entries: KernelEntries
) -> Any:
    """A kernel that takes no shortcuts: numba compiles, loads and calls it."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(AttributeError):
        dispatcher._cache = _Cache(entries, dispatcher._cache)
    dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return dispatcher


class _Cache:
    """If a name that it needs is gone, nothing is stored, and numba compiles in each run."""

    def __init__(self, entries: KernelEntries, numbas_own: Any) -> None:
        self._entries, self._numbas_own = entries, numbas_own

    def __getattr__(self, name: str) -> Any:
        return getattr(self._numbas_own, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            context.refresh()
            if stored := self._entries.read(_key(signature, context.codegen())):
                return _core("compiler").CompileResult._rebuild(context, *pickle.loads(stored))
        except NotCompiledError:
            raise
        except Exception:
            pass
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if not compiled.library.has_dynamic_globals:
                stored = _core("serialize").dumps(compiled._reduce())
                self._entries.write(_key(signature, compiled.codegen), stored)


def _core(name: str) -> Any:
    return import_module(f"numba.core.{name}")


def _key(signature: Any, codegen: Any) -> object:
    settings = str(numba.config.OPT), numba.config.BOUNDSCHECK
    return signature, codegen.magic_tuple(), numba.__version__, llvmlite.__version__, settings
