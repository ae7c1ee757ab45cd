"""Running tasks on a Dask cluster. Importing this needs the `dask` extra."""

import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, cast

import distributed

from epiminer.errors import EpiminerError
from epiminer.execution.workers import Value, withdraw
from epiminer.plugin_system.component import describe

_CONNECT_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 30


class _Keeper(distributed.WorkerPlugin):  # type: ignore[misc]
    """Holds a shared value. Unlike scattered data, it reaches workers that join or restart."""

    def __init__(self, value: object) -> None:
        self.value = value

    def teardown(self, worker: object) -> None:
        withdraw(self.value)


@dataclass(frozen=True)
class _Handle:
    name: str


@dataclass(frozen=True)
class _Call:
    """A task in one piece, so that Dask does not take its named tuples apart."""

    task: Callable[..., Any]
    arguments: tuple[Any, ...]

    def run(self) -> Any:
        keepers = distributed.get_worker().plugins
        if any(isinstance(each, _Handle) and each.name not in keepers for each in self.arguments):
            return None  # its search has ended, and nobody waits for it
        values = [keepers[a.name].value if isinstance(a, _Handle) else a for a in self.arguments]
        return self.task(*values)


class Cluster:
    portion = 600_000_000  # a task costs the client some milliseconds, so it must last far longer
    are_local = False

    def __init__(self, client: Any) -> None:
        self._client = client
        self._checked = self._staffed = time.monotonic()
        self.width = 0
        while not self.width:
            self._count_threads()
            time.sleep(0 if self.width else 0.2)

    @contextmanager
    def sharing(self, value: Value) -> Iterator[Value]:
        name = f"epiminer-{uuid.uuid4().hex}"
        try:
            with _cluster_faults():
                self._client.register_plugin(_Keeper(value), name=name)
            yield cast(Value, _Handle(name))
        finally:
            if self._client.status == "running":
                with suppress(Exception):  # a lost worker must not hide the outcome
                    self._client.unregister_worker_plugin(name)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        with _cluster_faults():
            key = f"epiminer-{task.__name__.strip('_')}-{uuid.uuid4().hex}"
            return self._client.submit(_Call(task, arguments).run, key=key)

    def result(self, future: Any) -> Any:
        with _cluster_faults():
            return future.result()

    def check(self) -> None:
        if time.monotonic() - self._checked > 2:
            self._count_threads()

    def _count_threads(self) -> None:
        with _cluster_faults():
            count = sum(self._client.nthreads().values())
        self._checked = time.monotonic()
        if count:
            self.width, self._staffed = 2 * count, self._checked
        elif self._checked - self._staffed > _SECONDS_WITHOUT_WORKERS:
            raise EpiminerError(
                f"the Dask cluster has had no worker for {_SECONDS_WITHOUT_WORKERS} seconds; "
                "start one with `dask worker ADDRESS`, or leave out --scheduler"
            )


@contextmanager
def cluster(address: str | None, client: Any) -> Iterator[Cluster]:
    """The workers behind a user's client, which stays open, or behind a scheduler's address."""
    with ExitStack() as stack:
        if client is None:
            try:
                client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise EpiminerError(
                    f"no Dask scheduler answers at {address}; check the address (such as "
                    "tcp://127.0.0.1:8786), or leave out --scheduler to use threads"
                ) from error
            stack.callback(client.close)
        yield Cluster(client)


@contextmanager
def _cluster_faults() -> Iterator[None]:
    try:
        yield
    except (EpiminerError, MemoryError):
        raise
    except Exception as error:
        raise EpiminerError(
            f"the Dask cluster failed: {describe(error)}; check that it is up, and that the same "
            "epiminer and plugins are installed on its scheduler and workers"
        ) from error
