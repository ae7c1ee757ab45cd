"""The two decorators that compile code.

Kernels release the GIL and run under a thread pool: numba's own `parallel=True` can abort under
fork and on Dask's threads. They use explicit stacks, since cached recursion can crash.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from epiminer.kernels.machine_code import TAKES_SHORTCUTS, KernelCache

if TAKES_SHORTCUTS:
    from epiminer.kernels.shortcuts import InnerFunction, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    if numba.config.DISABLE_JIT:
        return function
    if TAKES_SHORTCUTS:
        compiled = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    else:
        compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, which takes less time."""
    options = {**_OPTIONS, "no_cpython_wrapper": True}
    if TAKES_SHORTCUTS and not numba.config.DISABLE_JIT:
        return cast(Function, InnerFunction(function, options))
    return cast(Function, numba.njit(**options)(function))
