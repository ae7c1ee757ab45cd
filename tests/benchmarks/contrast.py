"""`contrast`: its recovery, its false alarms, and its time beside `run --top all`.

Names pick among `recovery`, `alarms`, `groups` and `speed`.
"""

import logging
import random
import sys
import tempfile
import time
from pathlib import Path

import epiminer
from tests.benchmarks import processes
from tests.contrasting.planted import PATTERNS, TRUTH, draw, draw_groups, found

SEEDS, RUNS = range(1000, 1020), 400
ALPHABETS = {"60 labels": {}, "200 Zipf labels": {"alphabet": 200, "skew": 1}}
SHARED = {"s t u": PATTERNS["s t u"]}
NO_DIFFERENCE = {
    "Lengths 5 to 15 against 11 to 30": {"lengths": {"late": (11, 30), "prompt": (5, 15)}},
    "Lengths 2 to 60 against 30 to 150": {
        "lengths": {"late": (30, 150), "prompt": (2, 60)},
        "count": 300,
        "alphabet": 30,
        "skew": 1,
    },
    "Random groups": {"lengths": dict.fromkeys(("late", "prompt"), (5, 25))},
    "Ten random groups": {"lengths": dict.fromkeys("ABCDEFGHIJ", (5, 25)), "patterns": {}},
}


def recovery():
    for name, recipe in ALPHABETS.items():
        exact = sum(found(epiminer.contrast(*draw(seed, **recipe))) == TRUTH for seed in SEEDS)
        print(f"{name}: exactly the three in {exact} of {len(SEEDS)} draws", flush=True)


def report_alarms(name, results):
    rows, steps = map(
        sum, zip(*((bool(r), bool(r.differences.steps)) for r in results), strict=True)
    )
    print(f"{name}: a row in {rows} of {RUNS} runs, a plain step in {steps}", flush=True)


def with_random_times(seed):
    """Each sequence lasts up to 1, whatever its events."""
    rng, (sequences, _) = random.Random(seed), draw(1000 + seed, 500, SHARED, alphabet=15)
    events = [
        (label, case, span * place / (len(sequence) - 1))
        for case, sequence in enumerate(sequences)
        for span in [rng.random()]
        for place, label in enumerate(sequence)
    ]
    labels, cases, times = zip(*events, strict=True)
    return epiminer.EventLog(labels, cases, times=times)


def alarms():
    for name, recipe in NO_DIFFERENCE.items():
        recipe = {"count": 1000, "alphabet": 15, "patterns": SHARED} | recipe
        size = 3 if recipe["alphabet"] < 20 else 2
        draws = (draw(1000 + run, **recipe) for run in range(RUNS))
        report_alarms(name, (epiminer.contrast(*d, min_support=10, max_size=size) for d in draws))
    timed = (with_random_times(run) for run in range(RUNS))
    options = {"by_duration": 0.5, "min_support": 10, "max_size": 3}
    report_alarms("Random durations", (epiminer.contrast(log, **options) for log in timed))
    processes.require_data()
    sepsis, rng = epiminer.read(processes.DATA / "logs/sepsis.csv"), random.Random(0)
    draws = (rng.choices("ab", [1, 3], k=len(sepsis)) for _ in range(RUNS))
    results = (epiminer.contrast(sepsis, by, min_support=10, max_size=3) for by in draws)
    report_alarms("Sepsis in random groups", results)


def groups():
    """As many sequences in ever more groups, each of which has a row."""
    seconds = []
    for count in 10, 10, 30, 90:  # the first one compiles
        sequences, by, truth = draw_groups(1000, count, 6000 // count)
        start = time.process_time()
        rows = found(epiminer.contrast(sequences, by, top="all", min_support=10, max_size=2))
        seconds.append(time.process_time() - start)
        if seconds[1:]:
            print(
                f"{count} groups: {len(rows & truth)} true rows of {len(rows)}, "
                f"{seconds[-1] / seconds[1]:.1f} times the processor time of 10"
            )


def speed():
    processes.require_data()
    with tempfile.TemporaryDirectory() as folder:
        planted = Path(folder) / "planted.csv"
        rows = (f"{group},{' '.join(events)}\n" for events, group in zip(*draw(1000), strict=True))
        planted.write_text("outcome,events\n" + "".join(rows))
        jobs = [
            (planted, "--by=outcome", 80, "none"),
            (processes.DATA / "logs/sepsis.csv", "--by-event=Return ER", 2, 4),
            (processes.DATA / "groups/hdfs.csv", "--by=outcome", 2, 4),
        ]
        for path, by, support, size in jobs:
            shared = path, f"--min-support={support}", f"--max-size={size}", "--to=jsonl"
            commands = [
                processes.epiminer("contrast", *shared, by),
                processes.epiminer("run", *shared, "--top=all"),
            ]
            processes.in_turn(commands, rounds=1)  # to compile
            ours, theirs = processes.in_turn(commands, rounds=3)
            print(
                f"{path.name}: {ours.seconds / theirs.seconds:.2f} times the time "
                f"({ours.seconds:.1f} s), {ours.cpu_seconds / theirs.cpu_seconds:.2f} times the "
                f"processor time, {ours.megabytes:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    logging.getLogger("epiminer").setLevel(logging.ERROR)
    for part in recovery, alarms, groups, speed:
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
