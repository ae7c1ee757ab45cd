"""A progress bar with an estimate, on a terminal only, for work that takes over a second."""

import logging
import sys
import time
from typing import Any, Self

from epiminer.core.messages import log

_QUIET_SECONDS = 1.0


class Progress:
    def __init__(self, activity: str) -> None:
        self._activity = activity
        self._started = time.monotonic()
        self._wanted = log.isEnabledFor(logging.INFO) and bool(sys.stderr and sys.stderr.isatty())
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        if self._bar:
            self._bar.stop()

    def update(self, share: float, detail: str = "") -> None:
        elapsed = time.monotonic() - self._started
        if not self._wanted or elapsed < _QUIET_SECONDS:
            return
        self._bar = self._bar or self._start()
        timing = _spelt(elapsed)
        if share > 0.01:
            timing += f", about {_spelt(elapsed * max(1 - share, 0) / share)} left"
        self._bar.update(0, completed=share, detail=f"{detail}{', ' if detail else ''}{timing}")

    def _start(self) -> Any:
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            self._activity,
            progress.BarColumn(bar_width=16),
            progress.TaskProgressColumn(),
            "{task.fields[detail]}",
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task("", total=1, detail="")
        bar.start()
        return bar


def _spelt(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.0f} h"
