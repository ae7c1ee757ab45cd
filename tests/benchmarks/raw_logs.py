"""Raw logs: how well their lines are grouped, and how fast they are read, against drain3.

    python -m tests.benchmarks.raw_logs [LINES] [PYTHON]

PYTHON is an interpreter that has drain3, whose old dependencies want an environment of their own.
Each reading is a process of its own; times are of the processor, without imports, and epiminer's
are the median of three. With a million lines it takes about a minute.
"""

import logging
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import cycle, islice
from pathlib import Path
from statistics import mean

import epiminer
from tests.benchmarks.processes import DATA, require_data

MEASURE = """
import logging, sys, time
logging.disable()
{imports}
path, start = sys.argv[1], time.process_time()
{load}
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
print(time.process_time() - start, peak, count)
"""
OURS = MEASURE.format(imports="import epiminer", load="count = len(epiminer.read(path).events)")
DRAIN = MEASURE.format(
    imports="from drain3 import TemplateMiner",
    load="miner = TemplateMiner()\n"
    "for count, line in enumerate(open(path), 1): miner.add_log_message(line.rstrip())",
)


def grouping_accuracy(kinds, labels):
    """The share of lines whose label has exactly the lines of their true kind."""
    of_kind, of_label = Counter(kinds), Counter(labels)
    pairs = Counter(zip(kinds, labels, strict=True))
    return sum(n for (k, t), n in pairs.items() if of_kind[k] == n == of_label[t]) / len(kinds)


def accuracy():
    shares = []
    print("log        accuracy  times read")
    for path in sorted(DATA.glob("raw/*.log")):
        kinds = path.with_suffix(".kinds").read_text().split()
        shares.append(grouping_accuracy(kinds, epiminer.read(path, time="none")[0]))
        print(f"{path.stem:10} {shares[-1]:8.3f}  {len(epiminer.read(path).times):,}")
    print(f"mean       {mean(shares):8.3f}\n")


def with_fresh_numbers(name, count):
    """A real log over and over, with each number of four digits or more drawn anew."""
    draw = random.Random(0)
    lines = (DATA / "raw" / f"{name}.log").read_text().splitlines()
    parts = [(line[:24], re.split(r"\d{4,}", line[24:])) for line in lines]
    for start, (first, *rest) in islice(cycle(parts), count):
        yield start + first + "".join(f"{draw.randrange(10**6)}{part}" for part in rest)


def with_hex_ids(count):
    """No two lines are the same apart from their digits."""
    draw = random.Random(0)
    steps = ["Cart {} loaded for", "Charged {} cents to", "Mail {} sent to", "Stock {} held for"]
    for number in range(count):
        clock = f"{number // 60_000 % 24:02}:{number // 1000 % 60:02}:{number // 20 % 50:02}"
        message = f"{draw.choice(steps).format(number)} {draw.getrandbits(64):016x}"
        yield f"2024-03-05 {clock},120 INFO [{draw.getrandbits(128):032x}] shop.Cart: {message}"


LOGS = {
    "OpenSSH": lambda count: with_fresh_numbers("OpenSSH", count),
    "HDFS": lambda count: with_fresh_numbers("HDFS", count),
    "hex ids": with_hex_ids,
}


def measure(python, script, path, lines):
    output = subprocess.check_output([python, "-c", script, path])
    seconds, megabytes, count = map(float, output.split()[-3:])
    assert count == lines
    return seconds, megabytes


def speed(most, python):
    print(
        f"{most:,} lines: seconds, MB, drain3's seconds, its ratio, ratio to a tenth of the lines"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "raw.log")
        for name, lines in LOGS.items():
            ours = []
            for count in (most // 10, most):
                with path.open("w") as file:
                    file.writelines(line + "\n" for line in lines(count))
                ours.append(sorted(measure(sys.executable, OURS, path, count) for _ in range(3))[1])
            (tenth, _), (seconds, megabytes) = ours
            # With hex ids, drain3 needs minutes.
            is_compared = python and name != "hex ids"
            theirs = measure(python, DRAIN, path, most)[0] if is_compared else float("nan")
            figures = f"{seconds:6.2f} {megabytes:5.0f} {theirs:7.2f} {theirs / seconds:5.1f}"
            print(f"{name:10} {figures} {seconds / tenth:5.1f}")


def main(lines="1000000", python=None):
    require_data()
    logging.disable()
    accuracy()
    speed(int(lines), python)


if __name__ == "__main__":
    main(*sys.argv[1:])
