"""How often `discover` finds what was planted, and how often it finds anything in noise.

Names pick parts: dense, exact, routines, processes, kinds, noise, time.
The search was tuned on seeds below 1,000.
"""

import sys
from collections import Counter

import numpy as np

import epiminer
from epiminer.experiments.recovery import recovery
from tests.discovery.routines.processes import cases_of, random_process

FIRST_SEED = 1000
NOISE = {
    "few labels, short": {"alphabet": 4, "sequences": 3000, "min_length": 2, "max_length": 8},
    "few labels, long": {"alphabet": 8, "sequences": 60, "min_length": 200, "max_length": 600},
    "few Zipf labels": {"alphabet": 10, "skew": 1, "sequences": 1000},
    "many labels": {"alphabet": 1000, "sequences": 1500},
    "many Zipf labels, short": {
        "alphabet": 3000,
        "skew": 1,
        "sequences": 5000,
        "min_length": 1,
        "max_length": 9,
    },
    "tiny": {"alphabet": 5, "sequences": 12, "min_length": 3, "max_length": 12},
    "one stream": {"alphabet": 20, "sequences": 1, "min_length": 30_000, "max_length": 30_000},
    "one Zipf stream": {
        "alphabet": 200,
        "skew": 1,
        "sequences": 1,
        "min_length": 30_000,
        "max_length": 30_000,
    },
}


def seeds(count):
    return range(FIRST_SEED, FIRST_SEED + count)


def dense():
    totals, all_ten = Counter(), 0
    for seed in seeds(50):
        data = epiminer.generate("dense", seed=seed, patterns=seed % 10 + 1)
        result = epiminer.discover(data)
        record = recovery(result, data.truth)
        totals.update(
            record, variants=sum(e not in data.truth for e in result.episodes) - record["false"]
        )
        totals["branched"] += sum(not row.routine.is_plain for row in result)
        all_ten += record["found"] == 10
    print(
        f"Dense, 50 draws: {totals['found']} of {totals['planted']} patterns; {totals['false']} of "
        f"{totals['rows']} rows false, and {totals['variants']} variants; all ten in {all_ten} of 5"
        f"; {totals['branched']} rows have a branch"
    )


def exact():
    for name in "plant", "plant2", "stream":
        draws = [epiminer.generate(name, seed=seed) for seed in seeds(10)]
        records = [recovery(epiminer.discover(data), data.truth) for data in draws]
        hits = sum(each["planted"] == each["found"] == each["rows"] for each in records)
        print(f"{name}: exactly the planted episodes in {hits} of 10")


def routines():
    totals = Counter()
    for seed in seeds(30):
        data = epiminer.generate("routines", seed=seed)
        record = recovery(epiminer.discover(data), data.truth)
        totals.update(record, surplus=max(record["rows"] - record["planted"], 0))
    print(
        f"Random routines, 30 draws: {totals['found']} of {totals['planted']} exactly, "
        f"and {totals['surplus']} surplus rows"
    )


def processes():
    for noise, background in (0, 0), (0.1, 0), (0.1, 0.3):
        firsts = alone = 0
        for seed in seeds(30):
            process = random_process(np.random.default_rng(seed))
            result = epiminer.discover(cases_of(process, 1000, seed, noise, background))
            firsts += result[0].routine == process
            alone += result[0].routine == process and len(result) == 1
        print(
            f"Nested processes, {noise:.0%} noisy cases, {background:.0%} background: "
            f"the first row in {firsts} of 30, and the only one in {alone}"
        )


def kinds():
    for alphabet in 10, 50, 500:
        found, others = 0, []
        for seed in seeds(10):
            data = epiminer.generate(
                "plant2",
                seed=seed,
                kinds=4,
                alphabet=alphabet,
                sequences=4000,
                plant="a -> b -> c:400",
            )
            episodes = set(epiminer.discover(data).episodes)
            found += episodes >= set(data.truth)
            others.append(len(episodes - set(data.truth)))
        print(f"Four kinds, {alphabet} labels: found in {found} of 10, with {others} other rows")


def noise():
    for name, options in NOISE.items():
        alarms = sum(
            bool(epiminer.discover(epiminer.generate("noise", seed=s, **options)))
            for s in seeds(50)
        )
        print(f"Noise, {name}: a row in {alarms} of 50")
    for name, cases, moments in ("a timed stream", 1, 10**7), ("a log with many ties", 500, 10):
        alarms = 0
        for random in map(np.random.default_rng, seeds(50)):
            labels, ids, times = random.integers([[12], [cases], [moments]], size=(3, 10_000))
            alarms += bool(epiminer.discover(epiminer.EventLog(labels, ids, times)))
        print(f"Noise, {name}: a row in {alarms} of 50")


def time():
    """A quiet log: a and b come together 40 times, among 4,000 lone events over six labels."""
    found = Counter()
    for seed in seeds(20):
        random = np.random.default_rng(seed)
        starts = random.uniform(0, 1e8, 40)
        times = np.concatenate([random.uniform(0, 1e8, 4000), starts, starts + 60])
        labels = np.array([*random.choice(list("abcdef"), 4000), *"a" * 40, *"b" * 40])
        logs = {
            "with": epiminer.EventLog(labels, times=times),
            "without": [labels[times.argsort()]],
        }
        for name, log in logs.items():
            found[name] += list(map(str, epiminer.discover(log).episodes)) == ["a -> b"]
    print(f"A quiet log: the pair in {found['with']} of 20 with times, {found['without']} without")


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (dense, exact, routines, processes, kinds, noise, time)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
