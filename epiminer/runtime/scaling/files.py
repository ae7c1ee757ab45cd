"""Files as the parts of the data: each is read where it is worked on, and let go at once."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from threading import Event
from typing import Any

from epiminer.core.errors import EpiminerError, InputError, UsageError
from epiminer.core.messages import log
from epiminer.core.text import counted, printable
from epiminer.runtime.execution.progress import Progress
from epiminer.runtime.execution.workers import WAIT_SECONDS, Workers
from epiminer.runtime.scaling.case_ids import CaseIds
from epiminer.runtime.scaling.census import Census
from epiminer.runtime.scaling.messages import Kinds
from epiminer.runtime.scaling.parts import Outcome, Task
from epiminer.runtime.scaling.visits import Errand, Method, Visit, visit

_AHEAD = 4
"""Outcomes are used in order. So many times the workers' width may wait behind one slow file."""


class Files:
    """`once_read` is told which options the readers took, when all have had their say."""

    def __init__(
        self,
        paths: Sequence[str],
        method: Method,
        workers: Workers,
        once_read: Callable[[set[str]], None],
    ) -> None:
        self._paths, self._method, self._workers = paths, method, workers
        self._once_read = once_read
        self._first_pass = _FirstPass()
        for path in paths if workers.are_local else ():
            if not os.path.exists(path):  # rather now than after an hour
                raise InputError(f"{printable(path)}: there is no such file; check the path")

    def __len__(self) -> int:
        return len(self._paths)

    @property
    def census(self) -> Census:
        return self._first_pass.census

    def each(
        self, activity: str, task: Task[Outcome], shared: Any, numbers: Sequence[int] | None = None
    ) -> Iterator[Outcome]:
        numbers = range(len(self)) if numbers is None else numbers
        if not numbers:
            return
        first = None if self._first_pass.is_over else self._first_pass
        level = max(log.getEffectiveLevel(), logging.DEBUG)
        errand = Errand(self._method, task, shared, first is not None, level)
        for number, visited in self._visits(activity, errand, numbers):
            if first:
                first.add(printable(self._paths[number]) if len(self) > 1 else "", visited)
            yield visited.outcome
        if first:
            self._once_read(first.taken_options)
            first.end()

    def settle_templates(self) -> bool:
        census = self.census
        if len(self) == 1 or not census.templates or self._method.wishes.get("known_templates"):
            return False
        wishes = {**self._method.wishes, "known_templates": census.templates}
        self._method = replace(self._method, wishes=wishes)
        if census.labels.keys() <= set(census.templates.texts):
            return False
        self._first_pass = _FirstPass(told=census.warnings)
        return True

    def _visits(
        self, activity: str, errand: Errand, numbers: Sequence[int]
    ) -> Iterator[tuple[int, Visit]]:
        workers, waiting, events = self._workers, iter(numbers), 0
        futures: deque[Any] = deque()
        with workers.sharing(errand) as shared, Progress(activity) as progress:
            try:
                for done, number in enumerate(numbers):
                    for later in islice(waiting, max(0, _AHEAD * workers.width - len(futures))):
                        futures.append(workers.submit(visit, shared, self._paths[later], later))
                    detail = f"{done:,} of {counted(len(numbers), 'file')}, {events:,} events"
                    for _ in self._waiting_for(futures[0]):
                        progress.update(done / len(numbers), detail)
                    visited = self._result(futures.popleft(), number)
                    events += visited.events
                    yield number, visited
            finally:
                for future in futures if workers.are_local else ():  # a cluster forgets its own
                    future.cancel()

    def _waiting_for(self, future: Any) -> Iterator[None]:
        finished = Event()
        future.add_done_callback(lambda _: finished.set())
        yield
        while not finished.wait(WAIT_SECONDS):
            self._workers.check()
            yield

    def _result(self, future: Any, number: int) -> Visit:
        try:
            visited: Visit | EpiminerError = self._workers.result(future)
        except EpiminerError as error:
            raise EpiminerError(f"at {printable(self._paths[number])}, {error}") from error
        if isinstance(visited, EpiminerError):
            raise visited
        return visited


def paths_in(data: Any, flag: str) -> list[str]:
    """The files that `data` names. They are read more than once, and maybe elsewhere."""
    is_several = isinstance(data, Iterable) and not isinstance(data, str | Mapping)
    items = [*data] if is_several and not {"columns", "read"} & {*dir(data)} else [data]
    if not items or not all(isinstance(item, str | os.PathLike) for item in items):
        raise UsageError(f"{flag} needs the paths of files; give those, or leave it out")
    paths = list(map(os.fsdecode, items))
    for path in paths:
        is_pipe = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
        if is_pipe or "-" in items:
            raise UsageError(
                f"{flag} needs files that can be read again, unlike "
                f"{printable(path) if is_pipe else 'standard input'}; save that as a file, or "
                f"leave out {flag}"
            )
    return paths


class _FirstPass:
    """Adds up what reading finds, and tells it. `told` are the warnings of an earlier attempt."""

    def __init__(self, told: list[str] | None = None) -> None:
        self.census, self.taken_options = Census(), set[str]()
        self.is_over, self._told = False, told
        self._ids, self._notes, self._warnings, self._kept = CaseIds(), Kinds(), Kinds(), Kinds()

    def add(self, name: str, visited: Visit) -> None:
        """A lone file has no `name`, so that its messages stay as they are."""
        assert visited.census
        self.census.add(visited.census)
        self.taken_options |= visited.taken_options
        if self._told is not None:
            return
        self._ids.add(name, visited.ids)
        self.census.warnings += self._kept.add(os.path.basename(name), visited.census.warnings)
        for level, text in visited.messages:
            kinds = self._warnings if level >= logging.WARNING else self._notes
            for new in kinds.add(name, [text]):
                log.log(level, new)

    def end(self) -> None:
        self.is_over = True
        if self._told is not None:
            self.census.warnings = self._told
            log.info(f"With one set of templates, that makes {self.census}")
            return
        self.census.warnings += self._kept.held_back() + self._ids.warnings()
        for warning in self._warnings.held_back() + self._ids.warnings():
            log.warning(warning)
        if (count := len(self.census.sources)) > 1:
            log.info(f"Read {counted(count, 'file')} in all: {self.census}")
