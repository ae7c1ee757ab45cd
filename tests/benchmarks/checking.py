"""`check`: what it catches, what it flags by chance, and its speed.

Names pick among `hdfs`, `odd`, `broken`, `overlapping`, `alarms`, `rule`, `speed` and `alignments`.
The last needs pm4py, in the Python that PEERS names. All take about three minutes.
"""

import csv
import gzip
import logging
import math
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from itertools import compress
from pathlib import Path

import numpy as np

import epiminer
from tests.benchmarks import processes
from tests.benchmarks.processes import DATA
from tests.checking.broken import FAULTS, SLOWDOWN, Recipe, World, outcome

FIRST_SEED, DRAWS = int(os.getenv("FIRST_SEED", "2000")), int(os.getenv("DRAWS", "5"))
SEEDS = range(FIRST_SEED, FIRST_SEED + DRAWS)
RECIPES = {
    "a chain": {"shape": "chain", "shared": False},
    "a chain, its labels in the background too": {"shape": "chain"},
    "a chain, the background going on while it is slow": {"shape": "chain", "crowded": True},
    "a chain, exponential delays": {"shape": "chain", "shared": False, "exponential": True},
    "branches": {"shared": False},
    "branches, their labels in the background too": {},
    "branches, as far apart as their steps": {"shared": False, "apart": False},
}
ALIGN = """
import sys, time, pm4py
log = pm4py.read_xes(sys.argv[1], show_progress_bar=False)
net = pm4py.discover_petri_net_inductive(log, noise_threshold=0.2)
from pm4py.algo.conformance.alignments.petri_net import algorithm
log = pm4py.convert_to_event_log(log)
started = time.process_time()
algorithm.apply(log, *net, parameters={"show_progress_bar": False})
print(time.process_time() - started)
"""


def by_principal_components(normal, traces):
    """A usual detector: counts that lie off the components with 95% of the normal variance."""
    labels = sorted({*normal.labels, *traces.labels})
    known, new = (np.array([[*map(t.count, labels)] for t in each]) for each in (normal, traces))
    _, values, axes = np.linalg.svd(known - known.mean(axis=0), full_matrices=False)
    rest = axes[np.searchsorted(np.cumsum(values**2) / (values**2).sum(), 0.95) + 1 :]
    usual, errors = ((((x - known.mean(axis=0)) @ rest.T) ** 2).sum(axis=1) for x in (known, new))
    return errors > np.quantile(usual, 0.99)


def by_unseen_triples(normal, traces):
    """Another: three events in a row, ends included, that no normal trace has."""

    def triples(trace):
        return set(zip(("", "", *trace), ("", *trace, ""), (*trace, "", ""), strict=True))

    known = set().union(*map(triples, normal))
    return [not triples(trace) <= known for trace in traces]


def hdfs():
    with open(DATA / "groups/hdfs.csv") as file:
        outcomes = [row["outcome"] for row in csv.DictReader(file)]
    normal, traces = (epiminer.read(DATA / name) for name in ("lines/hdfs.txt", "groups/hdfs.csv"))
    for detector in by_principal_components, by_unseen_triples:
        flagged = Counter(compress(outcomes, detector(normal, traces)))
        print(f"HDFS, {detector.__name__}: {dict(flagged)}")
    result = epiminer.check(DATA / "groups/hdfs.csv", DATA / "lines/hdfs.txt")
    flagged = Counter(outcomes[row.index] for row in result)
    for name, count in Counter(outcomes).items():
        print(f"HDFS: {flagged[name]:,} of {count:,} {name} traces are flagged")


def odd():
    scores = []
    for path in sorted(DATA.glob("odd/*.csv.gz")):
        with gzip.open(path, "rt") as file:
            rows = csv.DictReader(file)
            truth = {row["case"] for row in rows if row["anomaly"] not in ("normal", "Attribute")}
        flagged = {row.case for row in epiminer.check(path)}
        scores.append(2 * len(flagged & truth) / (len(flagged) + len(truth)))
        print(f"{path.name}: F1 {scores[-1]:.3f}", flush=True)
    print(f"Mean F1: {np.mean(scores):.3f}")


def broken():
    """Learnt from 1,000 normal occurrences, by a search. Of 1,000 others, 4 in 10 are broken."""
    for stream in False, True:
        for name, recipe in list(RECIPES.items())[: None if stream else -1]:
            total, flagged, named = sums = Counter(), Counter(), Counter()
            for seed in SEEDS:
                world = World(seed, Recipe(**{"stream": stream, "apart": stream} | recipe))
                model, (data, truths) = epiminer.learn(world.draw(1000)[0]), world.draw(1000, 0.4)
                for into, counts in zip(
                    sums, outcome(epiminer.check(data, model), truths), strict=True
                ):
                    into.update(counts)
            faulty = sum(total[kind] for kind in FAULTS)
            caught = ", ".join(f"{kind} {flagged[kind] / total[kind]:.1%}" for kind in FAULTS)
            print(
                f"{'Stream' if stream else 'Cases'}, {name}: caught "
                f"{sum(flagged[kind] for kind in FAULTS) / faulty:.1%} ({caught}), named "
                f"{named.total() / faulty:.1%}; normal ones {flagged[None] / total[None]:.1%}",
                flush=True,
            )


def overlapping():
    """A chain starts at random times in one stream, as often as makes some of them overlap."""

    def draw(seed, broken):
        random, events, kinds = np.random.default_rng(seed), [], []
        for number in range(1000):
            word, waits = list("abcdef"), 5 * random.lognormal(0, 0.4, 6)
            kinds.append(random.choice(FAULTS) if random.random() < broken else None)
            at = random.integers(1, 5)
            waits[at] *= SLOWDOWN if kinds[-1] == "late" else 1
            word[at : at + 2] = {"missing": [word[at + 1]], "order": [word[at + 1], word[at]]}.get(
                kinds[-1], word[at : at + 2]
            )
            times = random.uniform(0, 240_000) + waits.cumsum()
            events += zip(times.tolist(), word, len(word) * [number], strict=False)
        events += ((random.uniform(0, 240_000), f"x{n % 30}", -1) for n in range(6000))
        times, labels, owners = zip(*sorted(events), strict=True)
        return epiminer.EventLog(labels, None, times), owners, kinds

    total, flagged = Counter(), Counter()
    for seed in SEEDS:
        data, owners, kinds = draw(2 * seed + 1, 0.1)
        rows = epiminer.check(data, draw(2 * seed, 0)[0]).filter(lambda r: r.unit == "occurrence")
        places = (p for row in rows for p in row.occurrences[0].positions if p is not None)
        total.update(map(bool, kinds))
        flagged.update(bool(kinds[number]) for number in {owners[place] for place in places})
    print(f"Caught {flagged[1] / total[1]:.1%}; normal ones {flagged[0] / total[0]:.1%}")


def halves(database, seed, normal=None):
    order = np.random.default_rng(seed).permutation(len(database))
    normal = normal or len(order) // 2
    return [
        database.subset(np.sort(part)) for part in (order[:normal], order[normal : normal + 3000])
    ]


def worlds(seed, size=1000, **recipe):
    world = World(seed, Recipe(**recipe))
    return world.draw(size)[0], world.draw(2000)[0]


def independent(seed):
    random = np.random.default_rng(seed)
    lists = [(random.zipf(1.5, size) % 500).tolist() for size in random.geometric(0.08, 3000)]
    return halves(epiminer.read(lists), seed)


def real(name, normal=None, **options):
    return lambda seed: halves(epiminer.read(DATA / name, **options), seed, normal)


SORTS = {
    "Independent events, Zipf labels": independent,
    "A routine among background": worlds,
    "The same, only 150 cases": lambda seed: worlds(seed, 150),
    "The same in a stream": lambda seed: worlds(seed, stream=True),
    "HDFS": real("lines/hdfs.txt"),
    "Sepsis": real("logs/sepsis.csv"),
    "Helpdesk": real("logs/helpdesk.xes.gz"),
    "Receipt": real("logs/receipt.csv"),
    "Repair": real("processes/repair.xes.gz", lifecycle="once"),
    "a32 with noise": real("processes/a32f0n10.xes.gz"),
    "Sentences": real("lines/addresses.txt", 1500),
    "Clicks": real("spmf/BMS1.txt", 3000),
}


def alarms():
    """The normal data is a draw too, so chance has two parts."""
    for name, draw in SORTS.items():
        flagged = checked = learnt = 0
        for seed in SEEDS:
            normal, other = draw(seed)
            result = epiminer.check(other, normal)
            flagged, checked = flagged + result.flagged, checked + result.checked
            learnt += len(normal) if len(normal) > 1 else result.checked / 2
        bound = 0.01 + 2 * math.sqrt(0.01 * 0.99 * (1 / checked + 1 / learnt))
        print(
            f"{name}: {flagged / checked:.2%} of {checked:,}; chance allows {bound:.2%}", flush=True
        )


def rule():
    episode = '"ER Sepsis Triage" -> "IV Antibiotics"'
    result = epiminer.check(DATA / "logs/sepsis.csv", episode=episode, within="1h")
    print("Sepsis:", dict(Counter(row.reasons[0].kind for row in result)))


def least_seconds(*tasks):
    """Of the processor. The tasks take turns, so all meet the same load."""

    def seconds(task):
        started = time.process_time()
        task()
        return time.process_time() - started

    return np.min([[seconds(task) for task in tasks] for _ in range(3)], axis=0)


def speed():
    with tempfile.TemporaryDirectory() as folder:
        world, table, lines = (
            World(FIRST_SEED, Recipe()),
            Path(folder, "a.csv"),
            Path(folder, "a.txt"),
        )
        data = world.draw(50_000, 0.01)[0]
        times = np.datetime64("2020-01-01") + data.times.astype("m8[s]")
        cases, labels = np.repeat(data.ids, data.lengths), np.array(data.labels)[data.events]
        with table.open("w", newline="") as file:
            rows = zip(cases, labels, times.astype(str), strict=True)
            csv.writer(file).writerows([("case", "activity", "time"), *rows])
        lines.write_text((DATA / "lines/hdfs.txt").read_text() * 20)
        hiring = DATA / "processes/hiring.xes.gz"
        for name, path, normal in [
            ("A million events in CSV, half of them background", table, None),
            ("HDFS, 20 times over", lines, DATA / "lines/hdfs.txt"),
            ("HDFS, half of it abnormal", DATA / "groups/hdfs.csv", DATA / "lines/hdfs.txt"),
            ("Hiring", hiring, hiring),
        ]:
            model = Path(folder, "model.json")
            epiminer.learn(normal or epiminer.read(path).subset(np.arange(2000))).save(model)
            reading, checking = least_seconds(
                lambda path=path: epiminer.read(path),
                lambda path=path, model=model: epiminer.check(path, model).to_text(),
            )
            print(
                f"{name}: {checking:.2f} s, {checking / reading:.1f} times the reading", flush=True
            )


def alignments():
    """Neither side's time includes reading the file or finding the model."""
    path = DATA / "processes/hiring.xes.gz"
    data = epiminer.read(path)
    model = epiminer.learn(data)
    (ours,) = least_seconds(lambda: list(epiminer.check(data, model)))
    command = [os.getenv("PEERS", sys.executable), "-c", ALIGN, str(path)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"skipped: pm4py did not run: {done.stderr.splitlines()[-1]}")
    theirs = float(done.stdout.split()[-1])
    print(f"Hiring: {ours:.3f} s against pm4py's {theirs:.1f} s, {theirs / ours:.0f} times as fast")


if __name__ == "__main__":
    processes.require_data()
    logging.disable(logging.WARNING)
    for benchmark in hdfs, odd, broken, overlapping, alarms, rule, speed, alignments:
        if benchmark.__name__ in sys.argv or len(sys.argv) == 1:
            benchmark()
