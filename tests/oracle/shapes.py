"""Closed and maximal episodes of a shape: list every frequent one, and compare each pair."""

from itertools import combinations


def shaped_episodes(frequent, shape, maximal):
    """`frequent` comes from `frequent_episodes`."""
    family = {key: support for key, support in frequent.items() if _has_shape(*key, shape)}
    return {
        key: support
        for key, support in family.items()
        if not any(
            (maximal or theirs == support) and other != key and _contains(other, key)
            for other, theirs in family.items()
        )
    }


def _has_shape(labels, order, shape):
    if shape == "serial":
        return len(order) == len(labels) * (len(labels) - 1) // 2
    return shape == "any" or all(labels[a] == labels[b] for a, b in order)


def _contains(whole, part):
    """Both have sorted labels and copies in chain order, so vertices map in rising order."""
    (labels, order), (own_labels, own_order) = whole, part
    return len(order) >= len(own_order) and any(
        all(labels[v] == label for v, label in zip(chosen, own_labels, strict=True))
        and all((chosen[a], chosen[b]) in order for a, b in own_order)
        for chosen in combinations(range(len(labels)), len(own_labels))
    )
