"""Two groups of random sequences with different lengths, and patterns planted at known rates."""

import numpy as np

LENGTHS = {"late": (14, 30), "prompt": (8, 22)}
PATTERNS = {
    "s t u": {"late": 0.3, "prompt": 0.3},
    "a b": {"late": 0.2, "prompt": 0.03},
    "b a": {"late": 0.03, "prompt": 0.2},
    "x y z": {"late": 0.13, "prompt": 0.03},
}
TRUTH = {("a -> b", "late"), ("b -> a", "prompt"), ("x -> y -> z", "late")}


def draw(seed, count=4000, patterns=PATTERNS, lengths=LENGTHS, alphabet=60, skew=0.0):
    """The sequences and their groups. Planted labels are noise too, and overwrite it."""
    random = np.random.default_rng(seed)
    planted = sorted({label for pattern in patterns for label in pattern.split()})
    labels = random.permutation([*planted, *(f"n{n}" for n in range(alphabet - len(planted)))])
    shares = np.arange(1, alphabet + 1) ** -float(skew)
    groups = random.choice(list(lengths), count).tolist()
    sequences = []
    for group in groups:
        length = random.integers(*lengths[group], endpoint=True)
        sequence = random.choice(labels, length, p=shares / shares.sum()).tolist()
        free = random.permutation(length).tolist()
        for pattern, rates in patterns.items():
            steps = pattern.split()
            if random.random() < rates[group] and len(steps) <= len(free):
                for place, label in zip(sorted(free.pop() for _ in steps), steps, strict=True):
                    sequence[place] = label
        sequences.append(sequence)
    return sequences, groups


def draw_groups(seed, groups, each=200):
    """Groups of as many sequences, each with a pair of its own."""
    lengths = {f"g{n}": (8, 16) for n in range(groups)}
    patterns = {f"a{n} b{n}": dict.fromkeys(lengths, 0.0) | {f"g{n}": 0.5} for n in range(groups)}
    truth = {(f"a{n} -> b{n}", f"g{n}") for n in range(groups)}
    return *draw(seed, groups * each, patterns, lengths, alphabet=200), truth


def found(result):
    return {(str(row.episode), row.favours) for row in result}
