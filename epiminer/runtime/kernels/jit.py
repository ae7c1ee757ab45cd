"""The decorators that compile code. A run whose kernels are all in the cache never imports numba.

Kernels release the GIL and run under a thread pool: numba's own `parallel=True` can abort under
fork and on Dask's threads. They use explicit stacks, since cached recursion can crash.
"""

import threading
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from epiminer.runtime.kernels import machine_code
from epiminer.runtime.kernels.cache import KernelEntries

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk.

    It takes arrays, numbers, None and tuples of those, all by position.
    """
    return cast(Function, update_wrapper(_Kernel(function), function))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, which takes less time."""
    compiled = deferred(lambda: _compiler().inner_dispatcher(function))
    compiled.py_func = function
    return cast(Function, compiled)


def deferred(make: Callable[[], Any]) -> Any:
    """Stand in for an intrinsic that `make` imports or builds once a kernel is compiled."""
    return _Deferred(make) if machine_code.TAKES_SHORTCUTS else make()


def _compiler() -> Any:
    from epiminer.runtime.kernels import compiler

    return compiler


class _Deferred:
    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    @cached_property
    def _made(self) -> Any:
        return self._make()

    @cached_property
    def _numba_type_(self) -> Any:
        return _compiler().type_of_global(self._made)

    def __call__(self, *arguments: Any) -> Any:
        return self._made(*arguments)


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        self._entries = KernelEntries(function)
        self._versions: dict[object, Callable[..., Any]] = {}
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        types = _type_of(arguments)
        if types not in self._versions:
            with self._lock:
                if types not in self._versions:
                    self._versions[types] = self._version_for(types, arguments)
        return self._versions[types](*arguments)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__  # by name, as a function travels

    def _version_for(self, types: object, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        if not machine_code.TAKES_SHORTCUTS:
            compiled = _compiler().plain_version(self.py_func, arguments, self._entries)
            return cast(Callable[..., Any], compiled)
        key = types, machine_code.target()
        if (stored := self._entries.read(key)) is None:
            stored = _compiler().machine_code_of(self.py_func, arguments)
            self._entries.write(key, stored)
        return machine_code.loaded(self.py_func, stored, lambda: _compiler().add_symbols())


_C_ORDER, _F_ORDER, _ALIGNED, _WRITABLE = 0x1, 0x2, 0x100, 0x400


def _type_of(value: Any) -> object:
    """Two values have the same one exactly when the same machine code serves both."""
    kind = type(value)
    if kind is np.ndarray:
        flags = value.flags.num
        order = flags & _C_ORDER or flags & _F_ORDER
        return value.dtype, value.ndim, order | flags & (_ALIGNED | _WRITABLE)
    if isinstance(value, tuple):
        return kind, *map(_type_of, value)
    if isinstance(value, np.ndarray):
        return _type_of(np.asarray(value))
    if isinstance(value, np.generic):
        return value.dtype
    if isinstance(value, int | float):
        return np.dtype(bool if kind is bool else np.int64 if isinstance(value, int) else float)
    if value is None:
        return None
    raise TypeError(f"a kernel cannot take a {kind.__name__}")
