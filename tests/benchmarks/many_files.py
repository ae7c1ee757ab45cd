"""100 million events in 100 files, on one machine and on a local Dask cluster.

    python -m tests.benchmarks.many_files [SHARE]

With a share such as 0.1, the files and the sample are that much smaller. In full it needs 4 GB in
the temporary folder.
"""

import csv
import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from distributed import LocalCluster

from epiminer import Routine
from tests.benchmarks.large_log import ROUTINES, write_day
from tests.benchmarks.processes import epiminer, in_turn, warm_up

FILES, EVENTS = 100, 1_000_000
ON_A_CLUSTER = 30
"""With a sample that is smaller in proportion, so that the search keeps its share of the work."""


class Log:
    def __init__(self, folder, share):
        self.folder, self.size = folder, int(EVENTS * share)
        self.paths = [folder / f"{day:03}.csv" for day in range(FILES)]
        self.odd = set().union(*(write_day(p, day, self.size) for day, p in enumerate(self.paths)))

    def run(self, command, count, *more, sample=None):
        """The timing, and the output's path."""
        output = self.folder / f"{command}{count}.{'csv' if command == 'check' else 'json'}"
        basis = ["--sample", sample or self.size]
        if command == "check":
            basis = ["--against", self.folder / "learn10.json"]
        arguments = *self.paths[:count], "--each-file", *basis, "-o", output, *more
        return in_turn([epiminer(command, *arguments)], 1)[0], output


def compile_kernels(folder):
    warm_up()
    write_day(folder / "small.csv", 0, 5000)
    in_turn([epiminer(command, folder / "small.csv") for command in ("discover", "check")], 1)


def on_one_machine(log):
    for command, judge in ("discover", routines_found), ("check", odd_cases_found):
        if command == "check":
            log.run("learn", 10, "--episodes", log.folder / "discover10.json")
        (few, _), (many, output) = log.run(command, 10), log.run(command, FILES)
        print(
            f"{command} on {FILES} files: {many.seconds:.0f} s ({many.cpu_seconds:.0f} s of the "
            f"processor), {many.megabytes:.0f} MB (target 2,000). "
            f"Against 10: {many.seconds / few.seconds:.1f}× the time (11), "
            f"{many.cpu_seconds / few.cpu_seconds:.1f}× the processor time, "
            f"{many.megabytes / few.megabytes:.2f}× the memory (1.3); {judge(log, output)}"
        )


def routines_found(log, output):
    found = {Routine.parse(row["routine"]) for row in json.loads(output.read_text())["rows"]}
    planted = set(map(Routine.parse, ROUTINES))
    others = sorted(map(str, found - planted))
    return f"{len(found & planted)} of {len(planted)} planted routines, and besides: {others}"


def odd_cases_found(log, output):
    with output.open() as file:
        flagged = {row["case"] for row in csv.DictReader(file)}
    return (
        f"{len(flagged & log.odd):,} of {len(log.odd):,} odd cases among {len(flagged):,} flagged"
    )


def on_a_cluster(log):
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    runs, sample = {"discover": [], "check": []}, log.size * ON_A_CLUSTER // FILES
    for workers in 1, 2:
        with LocalCluster(n_workers=workers, **local) as cluster:
            remote = "--scheduler", cluster.scheduler_address
            log.run("check", 2 * workers, *remote)  # so that the workers have loaded their code
            for command, own in runs.items():
                timing, output = log.run(command, ON_A_CLUSTER, *remote, sample=sample)
                own.append((timing, output.read_bytes()))
    for command, ((one, wanted), (two, output)) in runs.items():
        print(
            f"{command} on {ON_A_CLUSTER} files: two workers take {two.seconds / one.seconds:.2f} "
            f"(target 0.65) of one's {one.seconds:.0f} s, and the client computes for "
            f"{two.cpu_seconds:.1f} s; the same bytes: {output == wanted}"
        )


def interrupted(log):
    def heed():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    delays, model = [], log.folder / "learn10.json"
    for wait in 0.2, 0.5, 0.8:
        command = epiminer("check", *log.paths, "--each-file", "--against", model)
        with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed) as process:
            process.stderr.readline()
            time.sleep(wait)
            process.send_signal(signal.SIGINT)
            sent = time.perf_counter()
            assert process.wait() == 130
            delays.append(time.perf_counter() - sent)
    print(f"Ctrl-C ends check within {max(delays):.2f} s")


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as scratch:
        compile_kernels(Path(scratch))
        made = Log(Path(scratch), float(sys.argv[1]) if sys.argv[1:] else 1)
        for section in on_one_machine, interrupted, on_a_cluster:
            section(made)
