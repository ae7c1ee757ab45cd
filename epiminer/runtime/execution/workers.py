"""Running tasks on threads. `cluster` offers the same on Dask."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from queue import Empty, SimpleQueue
from typing import Any, Protocol, TypeVar

import numpy as np

Value = TypeVar("Value")
WAIT_SECONDS = 0.1
"""The longest that one wait may last. On Windows, Ctrl-C is seen only when a wait has ended."""


class Stop:
    """A flag that kernels watch, since compiled code does not see Ctrl-C."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.int64)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Stop, ()


def withdraw(shared: object) -> None:
    """End the sharing of a value: a flag is raised, so that the tasks that watch it end."""
    if isinstance(shared, Stop):
        shared.flag[0] = 1


class Workers(Protocol):
    width: int
    """How many tasks should be under way at once."""
    portion: int
    """The work in one task."""
    are_local: bool

    def sharing(self, value: Value) -> AbstractContextManager[Value]:
        """Send a value to each worker once; give what stands for it among a task's arguments."""

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        """Start a task, and give its future."""

    def result(self, future: Any) -> Any:
        """What a finished task returned."""

    def check(self) -> None:
        """Raise if waiting is hopeless."""


class Threads:
    portion = 15_000_000
    are_local = True

    def __init__(self, pool: ThreadPoolExecutor, count: int) -> None:
        self._pool = pool
        self.width = count + (count > 1)  # one task in reserve, so that no thread waits

    @contextmanager
    def sharing(self, value: Value) -> Iterator[Value]:
        try:
            yield value
        finally:
            withdraw(value)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._pool.submit(task, *arguments)

    def result(self, future: Future[Any]) -> Any:
        while not future.done():
            wait([future], WAIT_SECONDS)
        return future.result()

    def check(self) -> None:
        pass


@contextmanager
def threads(count: int) -> Iterator[Threads]:
    pool = ThreadPoolExecutor(count, "epiminer")
    try:
        yield Threads(pool, count)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def interruptibly(task: Callable[[], Value]) -> Value:
    """Call what may run or compile kernels on another thread, so that Ctrl-C gets through."""
    if threading.current_thread() is not threading.main_thread():
        return task()  # only the main thread sees Ctrl-C
    with threads(1) as helper:
        outcome: Value = helper.result(helper.submit(task))
    return outcome


class Tasks:
    """The tasks under way. `on_wait` is called several times a second while they run."""

    def __init__(self, workers: Workers, on_wait: Callable[[], None]) -> None:
        self._workers = workers
        self._on_wait = on_wait
        self._handlers: dict[Any, Callable[[Any], None]] = {}
        self._finished: SimpleQueue[Any] = SimpleQueue()

    def __len__(self) -> int:
        return len(self._handlers)

    @property
    def have_room(self) -> bool:
        return len(self) < self._workers.width

    def start(self, then: Callable[[Any], None], task: Callable[..., Any], *arguments: Any) -> None:
        future = self._workers.submit(task, *arguments)
        self._handlers[future] = then
        future.add_done_callback(self._finished.put)

    def finish_one(self) -> None:
        """Wait for any task, and hand its outcome to its handler."""
        while True:
            self._on_wait()
            try:
                future = self._finished.get(timeout=WAIT_SECONDS)
            except Empty:
                self._workers.check()
            else:
                self._handlers.pop(future)(self._workers.result(future))
                return
