"""Running tasks on a Dask cluster. Importing this needs the `dask` extra."""

import asyncio
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, cast

import distributed

from epiminer.core.errors import EpiminerError, UsageError
from epiminer.core.plugin_system.component import describe
from epiminer.runtime.execution import versions
from epiminer.runtime.execution.workers import Value, withdraw

_CONNECT_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 30
_SECONDS_BETWEEN_SWEEPS = 2


class _Keeper(distributed.WorkerPlugin):  # type: ignore[misc]
    """Holds a shared value. Unlike scattered data, it reaches workers that join or restart."""

    def __init__(self, value: object) -> None:
        self.value = value

    def teardown(self, worker: object) -> None:
        withdraw(self.value)


class _Sweeper(distributed.SchedulerPlugin):  # type: ignore[misc]
    """Removes a run's keepers, and then itself, if the client goes without doing so."""

    def __init__(self, name: str, client_id: str) -> None:
        self.name, self._client_id = name, client_id

    def start(self, scheduler: Any) -> None:
        self._watching = asyncio.create_task(self._watch(scheduler))

    async def close(self) -> None:
        self._watching.cancel()

    async def _watch(self, scheduler: Any) -> None:
        # It waits a round before it sweeps, since the client's last message may still be coming.
        is_gone = False
        while not is_gone:
            is_gone = self._client_id not in scheduler.clients
            await asyncio.sleep(_SECONDS_BETWEEN_SWEEPS)
            is_gone = is_gone or self.name not in scheduler.plugins
        for name in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
            with suppress(Exception):  # one lost worker must not keep the others full
                await scheduler.unregister_worker_plugin(None, name)
        with suppress(ValueError):
            scheduler.remove_plugin(self.name)


@dataclass(frozen=True)
class _Handle:
    name: str


@dataclass(frozen=True)
class _Call:
    """A task in one piece, so that Dask does not take its named tuples apart."""

    task: Callable[..., Any]
    arguments: tuple[Any, ...]

    def run_as(self, build: str) -> Any:
        worker = distributed.get_worker()
        keepers = worker.plugins
        # It may have joined after the others were compared.
        versions.require_same(build, versions.BUILD, f"the Dask worker at {worker.address}")
        for each in self.arguments:
            if isinstance(each, _Handle) and each.name not in keepers:
                return each  # as a rule its search has ended, and nobody waits for it
        values = [keepers[a.name].value if isinstance(a, _Handle) else a for a in self.arguments]
        return self.task(*values)


class Cluster:
    portion = 600_000_000  # a task costs the client some milliseconds, so it must last far longer
    are_local = False

    def __init__(self, client: Any) -> None:
        self._client = client
        self._name = f"epiminer-{uuid.uuid4().hex}"
        self._checked = self._staffed = time.monotonic()
        self.width = 0
        while not self.width:
            self._count_threads()
            time.sleep(0 if self.width else 0.2)
        with _cluster_faults():
            versions.compare_workers(client)

    def swept(self) -> AbstractContextManager[None]:
        """While this lasts, the scheduler clears away what a killed client has shared."""
        sweeper = _Sweeper(self._name, self._client.id)
        return self._registered(sweeper, self._name, self._client.unregister_scheduler_plugin)

    @contextmanager
    def sharing(self, value: Value) -> Iterator[Value]:
        name = f"{self._name}-{uuid.uuid4().hex}"
        with self._registered(_Keeper(value), name, self._client.unregister_worker_plugin):
            yield cast(Value, _Handle(name))

    @contextmanager
    def _registered(
        self, plugin: object, name: str, unregister: Callable[[str], object]
    ) -> Iterator[None]:
        try:
            with _cluster_faults():
                self._client.register_plugin(plugin, name=name)
            yield
        finally:
            if self._client.status == "running":
                with suppress(Exception):  # a lost worker must not hide the outcome
                    unregister(name)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        with _cluster_faults():
            key = f"epiminer-{task.__name__.strip('_')}-{uuid.uuid4().hex}"
            return self._client.submit(_Call(task, arguments).run_as, versions.BUILD, key=key)

    def result(self, future: Any) -> Any:
        with _cluster_faults():
            outcome = future.result()
            if isinstance(outcome, _Handle):
                raise LookupError("a worker has lost this run's data")
        return outcome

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
        elif getattr(client, "asynchronous", True):
            raise UsageError("client= takes a distributed.Client, made without asynchronous=True")
        workers = Cluster(client)
        stack.enter_context(workers.swept())
        yield workers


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
