"""Compiling the kernels that a command needs, side by side, before its work starts.

A *group* is a module-level function with no arguments that calls some kernels on toy data. numba
compiles on one thread, so further processes take groups too, and all fill the same cache. A kernel
that no group calls is still compiled when it is first called.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Thread

from epiminer.runtime.execution.workers import interruptibly
from epiminer.runtime.kernels.cache import NotCompiledError, explain_wait, is_writable, loading_only

Group = Callable[[], object]

_MOST_PROCESSES = 4
"""Each takes some 250 MB, and the slowest group sets the pace anyway."""
_ready: set[Group] = set()


def compile_groups(groups: Sequence[Group], cores: int) -> None:
    """Load or compile each group. List the slowest first, so that the cores finish together."""
    if not (missing := interruptibly(lambda: _missing(groups))):
        return
    explain_wait()
    waiting = deque(missing)
    process_count = min(cores, len(missing), _MOST_PROCESSES) if is_writable() else 1
    with ExitStack() as cleanup:
        feeders = []
        for _ in range(process_count - 1):
            with suppress(OSError):
                helper = cleanup.enter_context(_start_helper())
                cleanup.callback(helper.kill)
                feeders.append(Thread(target=_feed, args=(helper, waiting), daemon=True))
                feeders[-1].start()

        def finish() -> None:
            for group in _taken_from(waiting):
                group()
            for feeder in feeders:
                feeder.join()
            # This loads what the helpers made, and makes up for any that failed.
            for group in missing:
                group()

        try:
            interruptibly(finish)
        finally:
            waiting.clear()
    _ready.update(missing)


def _missing(groups: Sequence[Group]) -> list[Group]:
    with loading_only():
        for group in groups:
            with suppress(NotCompiledError):
                if group not in _ready:
                    group()
                    _ready.add(group)
    return [group for group in groups if group not in _ready]


def _taken_from(waiting: deque[Group]) -> Iterator[Group]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def _start_helper() -> subprocess.Popen[bytes]:
    paths = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        bufsize=0,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def _feed(helper: subprocess.Popen[bytes], waiting: deque[Group]) -> None:
    assert helper.stdin and helper.stdout
    with suppress(OSError, ValueError):
        for group in _taken_from(waiting):
            helper.stdin.write(pickle.dumps(group))
            if not helper.stdout.read(1):
                return


def _serve() -> None:
    """Run the groups that arrive, and answer each with a byte."""
    gc.disable()  # nearly all that compiling makes stays in use
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError):
        while True:
            pickle.load(sys.stdin.buffer)()
            answers.write(b".")
            answers.flush()


if __name__ == "__main__":
    _serve()
