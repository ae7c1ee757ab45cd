"""Ranking under windows: what it finds, its false alarms, and how true its chances are.

Names pick the parts: triple, noise, chances.
"""

import logging
import random
import sys
from dataclasses import replace

import numpy as np
from scipy.stats import binomtest

import epiminer
from epiminer.core.sequences.matching import Matching
from tests.oracle.limits import Rules
from tests.paper.models.test_windows import EPISODES, exact_chances, noise, planted

FIRST_SEED = 1000
# Sequences, their shortest and longest length, labels, the limits, the most events, and runs.
NOISE = [
    (600, 300, 300, 25, Matching(window=5), 3, 20),
    (100_000, 4, 12, 25, Matching(window=5), 2, 40),
    (100_000, 4, 12, 6, Matching(window=3), 3, 40),
    (100_000, 4, 12, 6, Matching(within=2.0), 2, 40),
    (400, 1, 40, 10, Matching(window=5), 3, 200),
    (400, 1, 40, 10, Matching(within=2.0, strict_ties=True), 3, 200),
]


def triple(runs=10):
    first = 0
    for seed in range(FIRST_SEED, FIRST_SEED + runs):
        sequences = planted(seed, "abc", 600, "abcdefghijklmnopqrstuvwxy", 300, 3)
        best = epiminer.run(sequences, window=5)[0]
        first += str(best.episode) == "a -> b -> c" and best.significant
    print(f"The planted triple is first, with a star, in {first} of {runs} runs")


def independent_events(seed, count, shortest, longest, label_count, matching):
    """A third of the events are tied with the one before."""
    draw = np.random.default_rng(seed)
    offsets = np.cumsum([0, *draw.integers(shortest, longest + 1, count)])
    events = draw.integers(label_count, size=offsets[-1])
    labels = [f"x{number}" for number in range(label_count)]
    times = np.cumsum(draw.integers(3, size=len(events)))
    database = epiminer.SequenceDatabase.from_codes(labels, events, offsets)
    return replace(database, times=times, matching=matching)


def false_alarms():
    print("| Sequences | Lengths | Labels | Limits | Most events | Runs with a star |")
    print("|--:|---|--:|---|--:|--:|")
    for count, shortest, longest, label_count, matching, size, runs in NOISE:
        alarms = 0
        for seed in range(FIRST_SEED, FIRST_SEED + runs):
            data = independent_events(seed, count, shortest, longest, label_count, matching)
            alarms += bool(epiminer.run(data, min_support=10, max_size=size, alpha=0.05))
        too_many = binomtest(alarms, runs, 0.05, alternative="greater").pvalue < 0.05
        print(
            f"| {count:,} | {shortest} to {longest} | {label_count} | {matching} | {size} "
            f"| {alarms} of {runs}{' (too many)' if too_many else ''} |",
            flush=True,
        )


def chances():
    print("| Labels | Serial, distinct labels | Other shapes |\n|--:|--:|--:|")
    for label_count in 3, 6, 25:
        ratios = {True: [], False: []}
        for window in 3, 4, 5, 6:
            sequences = noise(random.Random(FIRST_SEED + window), 1000, 30, label_count)
            times, rules = [range(len(each)) for each in sequences], Rules(window=window)
            for row in epiminer.rank(sequences, EPISODES, window=window):
                exact = exact_chances(row.episode, sequences, times, rules).sum()
                is_chain = row.episode.is_serial and len({*row.episode.labels}) == len(row.episode)
                ratios[is_chain].append(row.expected["independence"] / exact - 1)
        cells = (f"{min(each):+.1%} to {max(each):+.1%}" for each in ratios.values())
        print(f"| {label_count} | {' | '.join(cells)} |")


PARTS = {"triple": triple, "noise": false_alarms, "chances": chances}

if __name__ == "__main__":
    logging.getLogger("epiminer").setLevel(logging.ERROR)  # most runs warn of their size limit
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
