"""The Markov ranker on data from a chain, and its time beside the default ranker's.

It takes about a minute. `scores` or `speed` picks one half.
"""

import logging
import sys

import numpy as np

from epiminer import Episode, run
from tests.benchmarks.processes import DATA, epiminer, in_turn, require_data, warm_up

PLANTED = Episode.parse("x13 -> x21 -> x5")
SEEDS = range(1, 6)
CASES = {"Plant": ("lines/plant.txt", 10), "Moby": ("lines/moby.txt", 5)}


def habits(kind, random, labels):
    """Where each label leads when it follows its habit."""
    if kind == "random":
        return random.dirichlet(np.full(labels, 0.05), labels)
    successors = np.roll(np.eye(labels), 1, axis=1)
    if kind == "pairs":
        successors[1::2] = 1 / labels
    return successors


def chain_data(kind, seed, count, planted_share=0.0, labels=30):
    """Sequences of 10 to 20 events. Half the steps follow a habit, and the rest go anywhere.

    In `pairs` every other label has a successor, in `ring` each has, and in `random` each has a
    few. The planted events are never neighbours.
    """
    random = np.random.default_rng(seed)
    steps = (habits(kind, random, labels) + 1 / labels) / 2
    codes = [random.integers(labels, size=count)]
    for _ in range(19):
        codes.append((steps.cumsum(axis=1)[codes[-1], :-1] < random.random((count, 1))).sum(axis=1))
    sequences = [
        [f"x{code}" for code in row[: random.integers(10, 21)]] for row in np.array(codes).T
    ]
    for sequence in sequences[: round(planted_share * count)]:
        places = np.sort(random.choice(len(sequence) - 2, 3, replace=False)) + np.arange(3)
        for place, label in zip(places, PLANTED.labels, strict=True):
            sequence[place] = label
    return sequences


def scores():
    print("| Chain | Top `independence` | Top `markov` | Ratio | Planted comes first |")
    print("|---|--:|--:|--:|--:|")
    options = {"min_support": 60, "max_size": 4, "top": 1}
    for kind in "pairs", "random", "ring":
        tops, leads = [], 0
        for seed in SEEDS:
            noise, planted = chain_data(kind, seed, 2000), chain_data(kind, seed, 2000, 0.1)
            rankers = "independence", "markov"
            tops.append([run(noise, ranker=name, **options)[0].score for name in rankers])
            leads += run(planted, ranker="markov", **options)[0].episode == PLANTED
        independence, markov = np.transpose(tops)
        spans = (
            f"{each.min():.0f} to {each.max():.0f}"
            for each in (independence, markov, independence / markov)
        )
        print(f"| {kind} | {' | '.join(spans)} | {leads} of {len(SEEDS)} |", flush=True)


def speed():
    require_data()
    warm_up()
    for name, (file, support) in CASES.items():
        command = epiminer("run", DATA / file, "--min-support", support, "--top", 20)
        usual, markov = in_turn([command, [*command, "--ranker=markov"]])
        print(
            f"{name}: {markov.seconds / usual.seconds:.2f}× the default's {usual.seconds:.2f} s "
            f"(target 2×); {markov.cpu_seconds / usual.cpu_seconds:.2f}× in processor time"
        )


if __name__ == "__main__":
    logging.getLogger("epiminer").setLevel(logging.ERROR)
    for half in scores, speed:
        if half.__name__ in (sys.argv[1:] or [half.__name__]):
            half()
