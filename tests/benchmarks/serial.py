"""`mine --shape serial` against SPMF's BIDE+: the same patterns and supports, and the time.

It needs what `against_bide` needs, and takes about two minutes. Names pick data sets, and
`once` runs each command once instead of three times.
"""

import json
import sys
import tempfile
from pathlib import Path

from epiminer import read
from tests.benchmarks.against_bide import bide
from tests.benchmarks.processes import DATA, epiminer, in_turn, require_data, timed, warm_up

CASES = {
    "Plant": ("lines/plant.txt", 10),
    "Moby": ("lines/moby.txt", 5),
    "BMS1": ("spmf/BMS1.txt", 45),
    "Kosarak": ("spmf/KOSARAK.txt", 350),
    "JMLR": ("lines/jmlr.txt", 40),
    "SIGN": ("spmf/SIGN.txt", 73),
}


def their_patterns(path, labels):
    lines = (line.split("#SUP:") for line in path.read_text().splitlines())
    return {
        tuple(labels[int(code) - 1] for code in codes.split() if int(code) > 0): int(support)
        for codes, support in lines
    }


def our_patterns(path):
    patterns = {}
    for row in map(json.loads, path.read_text().splitlines()):
        following = dict(row["edges"])
        chain = [*set(range(len(row["labels"]))) - set(following.values())]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        patterns[tuple(row["labels"][vertex] for vertex in chain)] = row["support"]
    return patterns


def compare(name, folder, rounds):
    file, support = CASES[name]
    options = "--shape=serial", "--max-size=none", "--min-support", support
    ours = epiminer("mine", DATA / file, *options, "-o", folder / "out.jsonl")
    baseline, own = in_turn([bide(DATA / file, support, folder), ours], rounds)
    found = our_patterns(folder / "out.jsonl")
    theirs = their_patterns(folder / "out.txt", read(DATA / file).labels)
    differences = sorted(found.items() ^ theirs.items())
    cpu_ratio = own.cpu_seconds / baseline.cpu_seconds
    print(
        f"| {name}, {support} | {len(found):,} | {len(differences)} | {baseline.seconds:.1f} s "
        f"| {own.seconds / baseline.seconds:.2f}× | {cpu_ratio:.2f}× |",
        flush=True,
    )
    for pattern, _ in differences[:5]:
        print(f"  {pattern}: {found.get(pattern)} here, {theirs.get(pattern)} in BIDE+")


if __name__ == "__main__":
    require_data()
    warm_up()
    timed(epiminer("mine", DATA / "logs" / "running-example.csv", "--shape=serial"))
    print("| Data, support | Patterns | Differences | BIDE+ | Time (target 0.5× over 3 s) | CPU |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in [name for name in sys.argv[1:] if name != "once"] or CASES:
        with tempfile.TemporaryDirectory() as folder:
            compare(name, Path(folder), 1 if "once" in sys.argv else 3)
