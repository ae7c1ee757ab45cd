"""`discover` on backgrounds that are not steady: false rows, time, and what is planted in them.

`python -m tests.benchmarks.backgrounds [RUNS [FIRST_SEED [NAME...]]]` takes about two minutes. The
search was tuned on seeds below 1,000.
"""

import sys
import time

import numpy as np

import epiminer
from tests.discovery import unsteady


def rows(data, **options):
    """Their texts, and the processor time that the search took."""
    database = epiminer.read(data, ties="keep")
    started = time.process_time()
    result = epiminer.discover(database, jobs=1, ties="shuffle", **options)
    texts = [str(getattr(row, "routine", None) or row.episode) for row in result]
    return texts, time.process_time() - started


def background(make, seeds):
    alarms, seconds, steady, exact = 0, [], [], 0
    for seed in seeds:
        found, took = rows(make(np.random.default_rng(seed), False))
        alarms += bool(found)
        seconds.append(took)
    for seed in seeds[:30]:
        steady.append(rows(make(np.random.default_rng(seed), False, 0))[1])
        exact += rows(make(np.random.default_rng(seed), True))[0] == [unsteady.PLANTED]
    usual = np.mean(steady)
    print(
        f"{make.__name__}: a row in {alarms} of {len(seeds)}; {np.mean(seconds) / usual:.1f}× the "
        f"time of steady data ({usual * 1000:.0f} ms), {max(seconds) / usual:.1f}× at most; only "
        f"the planted pattern in {exact} of {len(steady)}"
    )


def routine(make, text, seeds, **options):
    exact = sum(rows(make(np.random.default_rng(s)), **options)[0] == [text] for s in seeds[:30])
    print(f"{make.__name__} {options or ''}: only that routine in {exact} of {len(seeds[:30])}")


def main(runs=100, first_seed=1000, *names):
    seeds = range(int(first_seed), int(first_seed) + int(runs))
    rows(unsteady.day_and_night(np.random.default_rng(0), True))
    for make in unsteady.BACKGROUNDS:
        if not names or make.__name__ in names:
            background(make, seeds)
    if not names or "routines" in names:
        routine(unsteady.nightly_job, "backup -> verify -> upload", seeds)
        routine(unsteady.slow_routine, "a -> b -> c", seeds)
        routine(unsteady.slow_routine, "a -> b -> c", seeds, within="1h")


if __name__ == "__main__":
    main(*sys.argv[1:])
