"""Counts, nearest profiles and typed rules, each by trying everything."""

import math
from collections import Counter
from itertools import combinations


def count_costs(cases, normal, labels, price, usual):
    """For each case, the least distance and rarity of any normal count vector."""

    def vector(events):
        return tuple(events.count(label) for label in labels)

    def cost(own, other, frequency):
        pairs = zip(own, other, strict=True)
        distance = sum(abs(math.log1p(a) - math.log1p(b)) for a, b in pairs)
        return price * distance + max(math.log(usual / frequency), 0)

    known = Counter(map(vector, normal))
    return [min(cost(own, *each) for each in known.items()) for own in map(vector, cases)]


def ruling(events, times, ways, within):
    """`ways` are the words that complete the routine. None if the case does not start it."""
    if not any(way[0] in events for way in ways):
        return None
    spans = [
        times[places[-1]] - times[places[0]]
        for way in ways
        for places in combinations(range(len(events)), len(way))
        if [events[place] for place in places] == list(way)
    ]
    return "broken" if not spans else "late" if min(spans) > within else "kept"
