"""Closed episodes by their definition: list every frequent one, and strike out what can grow.

An episode is a sorted tuple of labels and a transitively closed set of edges.
"""

from itertools import combinations, permutations

from tests.oracle.limits import Rules


def closed_episodes(sequences, min_support, max_size=None, rules=None, times=None):
    """The support of each closed episode."""
    supports = frequent_episodes(sequences, min_support, max_size, rules, times)
    grows_for_free = {
        smaller
        for episode, support in supports.items()
        for smaller in _one_step_smaller(*episode)
        if supports.get(smaller) == support
    }
    return {key: support for key, support in supports.items() if key not in grows_for_free}


def frequent_episodes(sequences, min_support, max_size, rules=None, times=None):
    rules, times = rules or Rules(), times or [None for _ in sequences]
    max_size = max_size or rules.window
    label_choices = {
        choice
        for sequence in sequences
        for size in range(1, min(len(sequence), max_size or len(sequence)) + 1)
        for choice in combinations(sorted(sequence), size)
    }
    supports = {}
    for labels in label_choices:
        vertices = range(len(labels))
        chains = frozenset((a, b) for a, b in combinations(vertices, 2) if labels[a] == labels[b])
        pairs = list(permutations(vertices, 2))
        seen_orders = [
            {
                frozenset((a, b) for a, b in pairs if rules.is_before(clock, places[a], places[b]))
                for places in rules.occurrences(labels, chains, sequence, clock)
            }
            for sequence, clock in zip(sequences, times, strict=True)
        ]
        waiting, tried = [chains], {chains}
        while waiting:
            order = waiting.pop()
            support = sum(any(order <= seen for seen in orders) for orders in seen_orders)
            if support >= min_support:
                supports[labels, order] = support
                stricter = {_with_edge(order, a, b) for a, b in pairs if (b, a) not in order}
                waiting += stricter - tried
                tried |= stricter
    return supports


def _with_edge(order, source, target):
    before = [source, *(a for a, b in order if b == source)]
    after = [target, *(b for a, b in order if a == target)]
    return order.union((a, b) for a in before for b in after)


def _one_step_smaller(labels, order):
    """Taking out an implied edge gives no episode, and so matches none."""
    for edge in order:
        yield labels, order - {edge}
    for gone in range(len(labels)):
        edges = ((a - (a > gone), b - (b > gone)) for a, b in order if gone not in (a, b))
        yield labels[:gone] + labels[gone + 1 :], frozenset(edges)
