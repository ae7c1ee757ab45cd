"""Whether `discover` gives the same rows for three seeds, and their counts again when given them.

`python -m tests.benchmarks.same_rows [--plain] [FIRST_SEED]` takes about a minute.
"""

import sys

import epiminer
from tests.benchmarks.processes import DATA, require_data

FILES = {
    "logs/sepsis.csv": {},
    "logs/receipt.csv": {},
    "logs/helpdesk.xes.gz": {},
    "streams/alarms.csv": {"case": "device_id", "event": "alarm_id", "time": "start_timestamp"},
    "streams/home.csv": {"event": "sensor", "time": "time"},
}


def counts(result):
    return {str(row.routine or row.episode): row.occurrences for row in result}


def main(plain, first_seed):
    same = total = 0
    for file, options in FILES.items():
        database = epiminer.read(DATA / file, ties="keep", **options)
        runs = [
            counts(epiminer.discover(database, ties="shuffle", plain=plain, seed=seed))
            for seed in range(first_seed, first_seed + 3)
        ]
        given = counts(
            epiminer.discover(database, ties="shuffle", episodes=[*runs[0]], seed=first_seed)
        )
        moved = [(n, given[row]) for row, n in runs[0].items() if abs(given[row] - n) > n / 10]
        common, sizes = set.intersection(*map(set, runs)), [*map(len, runs)]
        same, total = same + 3 * len(common), total + sum(sizes)
        print(
            f"{file}: {len(common)} of {sizes} rows for all seeds; moved by over a tenth: {moved}"
        )
    print(f"In all, {same / total:.0%} of the rows are the same for all three seeds")


if __name__ == "__main__":
    require_data()
    numbers = [int(word) for word in sys.argv[1:] if word != "--plain"]
    main("--plain" in sys.argv, *numbers or [1000])
