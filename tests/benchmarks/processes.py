"""Timing whole processes, for the benchmarks beside this file."""

import compileall
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    status: int
    messages: str


def require_data():
    if not DATA.is_dir():
        sys.exit("skipped: the real data in ../shared is missing")


def epiminer(*arguments):
    return [sys.executable, "-m", "epiminer", *map(str, arguments)]


def with_empty_cache(command):
    """The command as a first run: each time, it starts with no compiled kernels."""
    script = (
        'cache=$(mktemp -d) && NUMBA_CACHE_DIR=$cache "$@"; status=$?; rm -r "$cache"; exit $status'
    )
    return ["sh", "-c", script, "sh", *command]


def timed(command, memory_cap=None):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))

    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile("w+") as messages:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=messages, preexec_fn=cap if memory_cap else None
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        messages.seek(0)
        used = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
        return Timing(seconds, *used, process.returncode, messages.read())


def in_turn(commands, rounds=5):
    """Each command's median time and peak memory. They take turns, so all meet the same load."""
    timings = [[timed(command) for command in commands] for _ in range(rounds)]
    for timing in (timing for one_round in timings for timing in one_round if timing.status):
        sys.exit(f"a command failed: {timing.messages}")
    return [
        own[0]._replace(
            seconds=median(each.seconds for each in own),
            cpu_seconds=median(each.cpu_seconds for each in own),
            megabytes=max(each.megabytes for each in own),
        )
        for own in zip(*timings, strict=True)
    ]


def warm_up():
    """Compile the bytecode, as an installation does, and the kernels."""
    for folder in "epiminer", "plugins":
        compileall.compile_dir(ROOT / folder, quiet=1)
    timed(epiminer("run", DATA / "logs" / "running-example.csv"))
