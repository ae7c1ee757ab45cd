"""The model of `discover`, by listing every cover and every placing."""

import math
from collections import Counter
from itertools import combinations, permutations


def orders(labels, edges):
    """The label sequences that the episode allows, one for each linear extension."""
    return [
        tuple(labels[vertex] for vertex in order)
        for order in permutations(range(len(labels)))
        if all(order.index(source) < order.index(target) for source, target in edges)
    ]


def placings(length, size, start=0):
    """Every list of groups of positions that follow one another."""
    yield []
    for group in combinations(range(start, length), size):
        for rest in placings(length, size, group[-1] + 1):
            yield [group, *rest]


def weight(placing, rate, closeness):
    return math.prod(rate * closeness ** (g[-1] - g[0] + 1 - len(g)) for g in placing)


def normaliser(length, size, rate, closeness):
    return sum(weight(placing, rate, closeness) for placing in placings(length, size))


def covers(sequence, labels, edges, rate, closeness, chances, is_allowed=lambda group: True):
    """Each cover with its term of W."""
    allowed = orders(labels, edges)
    boost = rate / len(allowed) / math.prod(chances[label] for label in labels)
    return {
        tuple(placing): weight(placing, boost, closeness)
        for placing in placings(len(sequence), len(labels))
        if all(tuple(sequence[at] for at in g) in allowed and is_allowed(g) for g in placing)
    }


def background(sequences, labels, occurrences):
    """θ: the counts that the occurrences leave, plus a half for the episode's labels."""
    counts = Counter(label for sequence in sequences for label in sequence)
    left = {x: n - labels.count(x) * occurrences + 0.5 * (x in labels) for x, n in counts.items()}
    return {label: count / sum(left.values()) for label, count in left.items()}


def gain(sequences, labels, edges, rate, closeness, occurrences):
    chances, plain = background(sequences, labels, occurrences), background(sequences, (), 0)
    return sum(
        sum(math.log(chances[label] / plain[label]) for label in sequence)
        + math.log(sum(covers(sequence, labels, edges, rate, closeness, chances).values()))
        - math.log(normaliser(len(sequence), len(labels), rate, closeness))
        for sequence in sequences
    )
