"""Telling the user, once, that compiling has begun."""

from functools import cache
from typing import Any

from numba.core import event

from epiminer.kernels.cache import is_writable
from epiminer.messages import log


@cache
def explain_wait() -> None:
    wait = "Compiling for this machine, which usually takes 10 to 30 seconds"
    log.info(
        f"{wait}; the result is kept for later runs"
        if is_writable()
        else f"{wait}; to keep the result for later runs, set NUMBA_CACHE_DIR to a writable folder"
    )


class _CompileListener(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("epiminer."):
            explain_wait()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileListener())
