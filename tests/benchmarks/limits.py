"""How epiminer copes: with no options, at scale, and on hard input. Names pick sections."""

import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from epiminer import read
from tests.benchmarks.processes import DATA, epiminer, in_turn, require_data, timed, warm_up

MOBY = DATA / "lines" / "moby.txt"
RESTATED = Path(__file__).parents[1] / "core" / "plugin_system" / "restated.py"


def run(path, support, *more, command="run"):
    return epiminer(command, path, "--min-support", support, "--max-size", "none", *more)


def no_options(folder):
    [plant] = in_turn([run(DATA / "lines" / "plant.txt", 10)])
    for path in sorted(DATA.glob("*/*")):
        if (
            path.suffix != ".lab" and path.parent.name != "streams"
        ):  # those need their columns named
            prose = ["--from", "text"] if path.parent.name == "text" else []
            timing = timed(epiminer("run", path, *prose))
            chosen = re.search(r"Mined .*?(?= \()|error.*", timing.messages)[0]
            ratio = timing.seconds / plant.seconds
            print(f"{path.name}: {ratio:.1f}× Plant, {timing.megabytes:.0f} MB; {chosen}")


def more_data(folder):
    commands = []
    for factor in 1, 10, 100:
        path = folder / f"plant{factor}.txt"
        planted = {"a -> b -> c -> d": 200, "e -> f": 20, "k -> (m, n) -> l": 10}
        plants = [f"--plant={episode}:{count * factor}" for episode, count in planted.items()]
        timed(epiminer("generate", "--sequences", 10_000 * factor, *plants, "-o", path))
        commands.append(run(path, 10 * factor))
    base, *larger = in_turn(commands, 3)
    for factor, timing in zip((10, 100), larger, strict=True):
        print(
            f"{factor}× the sequences: {timing.seconds / base.seconds:.1f}× the time, "
            f"{timing.megabytes / base.megabytes:.1f}× the memory"
        )


def more_threads(folder):
    job = run(DATA / "lines" / "jmlr.txt", 25)
    one, two = in_turn([[*job, "--jobs=1"], [*job, "--jobs=2"]], 3)
    print(
        f"JMLR at 25: two threads {one.seconds / two.seconds:.2f}× as fast as one's {one[0]:.0f} s"
    )


def more_candidates(folder):
    few, many = in_turn([run(DATA / "lines" / "jmlr.txt", support) for support in (40, 20)], 1)
    counts = [re.search(r"Mined (\S+)", timing.messages)[1] for timing in (few, many)]
    print(
        f"top 20 of {counts[1]} against {counts[0]}: {many.megabytes / few.megabytes:.2f}× memory"
    )


def cluster(folder):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as workers:
        for name, support in ("moby.txt", 5), ("jmlr.txt", 25):
            job = run(DATA / "lines" / name, support)
            threads, dask = in_turn([job, [*job, "--scheduler", workers.scheduler_address]], 3)
            print(
                f"{name} at {support} on two workers: {dask.seconds / threads.seconds:.2f}× two "
                f"threads' {threads.seconds:.1f} s; the client computes for "
                f"{dask.cpu_seconds / threads.cpu_seconds:.0%} of their processor time"
            )


def hard_input(folder):
    chance = random.Random(0)
    words = chance.sample(MOBY.read_text().split(), 50)
    words += chance.choices(words, k=10)
    chance.shuffle(words)
    (folder / "litany.txt").write_text(MOBY.read_text() + 10 * (" ".join(words) + "\n"))
    plain, litany = in_turn([run(MOBY, 5), run(folder / "litany.txt", 5)])
    print(f"Moby with a 60-word line ten times: {litany.seconds / plain.seconds:.2f}× the time")
    (folder / "twins.txt").write_text(2 * (" ".join(f"e{n}" for n in range(2000)) + "\n"))
    (folder / "stutter.txt").write_text(100 * ("a " * 10_000 + "\n"))
    for name in "twins.txt", "stutter.txt":
        for options in (
            [],
            ["--min-support=2", "--max-size=none"],
            ["--min-support=2", "--max-size=3"],
        ):
            timing = timed(epiminer("run", folder / name, *options), memory_cap=2 << 30)
            outcome = re.search(r"Mined .*|error.*|$", timing.messages)[0]
            print(
                f"{name} {' '.join(options)}: {timing.seconds / plain.seconds:.1f}× Moby; {outcome}"
            )


def python_models(folder):
    job = run(DATA / "lines" / "addresses.txt", 5, "--plugin", RESTATED)
    for rows in ["--top=20"], ["--top=all", "--to=jsonl"]:
        rankers = "prefix-partition", "restated"
        built_in, restated = in_turn([[*job, *rows, "--ranker", name] for name in rankers], 3)
        print(f"boosts in Python, {rows[0]}: {restated.seconds / built_in.seconds:.1f}× built in")


def summaries(folder):
    for name, support in ("plant2.txt", 10), ("moby.txt", 5):
        path = DATA / "lines" / name
        everything, summary = in_turn(
            [run(path, support, "--top=all", "--to=jsonl"), run(path, support, command="summarize")]
        )
        print(f"summarize {name}: {summary.seconds / everything.seconds:.2f}× run --top all")


def windows(folder):
    timed(run(MOBY, 50, "--window=5"))  # compiles
    for name, support in ("lines/plant.txt", 10), ("lines/moby.txt", 5), ("spmf/BMS1.txt", 45):
        job, widths = run(DATA / name, support), (5, 10, 20, 1000)
        plain, *windowed = in_turn([job, *([*job, f"--window={width}"] for width in widths)], 3)
        ratios = [f"{timing.seconds / plain.seconds:.2f}×" for timing in windowed]
        print(f"{name} with --window {widths}: {', '.join(ratios)} the time (target 2×)")


def containing(folder):
    path = DATA / "lines" / "jmlr.txt"
    database = read(path)
    holders = Counter(label for sequence in database for label in set(sequence))
    label = min(sorted(holders), key=lambda label: abs(holders[label] - len(database) / 10))
    whole, steered = in_turn([run(path, 20), run(path, 20, "--containing", label)], 1)
    counts = [re.search(r"Mined (\S+)", timing.messages)[1] for timing in (steered, whole)]
    print(
        f"JMLR at 20, --containing {label}: {counts[0]} candidates of {counts[1]}, and "
        f"{steered.cpu_seconds / whole.cpu_seconds:.2f}× the processor time (target 0.33×)"
    )


def rare_labels(folder):
    for times in 1, 3:
        path = folder / f"rare{times}.txt"
        events = np.random.default_rng(0).permutation(np.tile(np.arange(1_000_000), times))
        np.savetxt(path, events.reshape(-1, 10), "u%d")
        just_read = [sys.executable, "-c", "import epiminer, sys; epiminer.read(sys.argv[1])", path]
        reading, whole = in_turn([just_read, epiminer("run", path)], 1)
        print(
            f"a million labels, each seen {times}×: {whole.seconds / reading.seconds:.1f}× the "
            f"{reading.seconds:.1f} s of reading, {whole.megabytes:.0f} MB"
        )


SECTIONS = [
    no_options,
    more_data,
    more_threads,
    more_candidates,
    cluster,
    hard_input,
    python_models,
    summaries,
    windows,
    containing,
    rare_labels,
]

if __name__ == "__main__":
    require_data()
    warm_up()
    sys.stdout.reconfigure(line_buffering=True)
    for section in SECTIONS:
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                section(Path(scratch))
