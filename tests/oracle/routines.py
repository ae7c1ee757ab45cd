"""Every path of a routine through a sequence, listed one by one.

A routine is its stored tree. What is left of it after some steps is a nested tuple, or None.
"""

import math
from itertools import count, permutations, product


def numbered(tree):
    """The routine as nested tuples, and the labels of its steps."""
    labels = []

    def convert(part):
        if "label" in part:
            labels.append(part["label"])
            made = ("step", len(labels) - 1)
        elif "choice" in part:
            made = ("choice", tuple(map(convert, part["choice"])))
        elif "loop" in part:
            made = ("loop", convert(part["loop"]), part["back"] and convert(part["back"]))
        else:
            before = set(map(tuple, part["edges"]))
            for _ in part["parts"]:
                before |= {(a, d) for a, b in before for c, d in before if b == c}
            made = ("order", tuple(map(convert, part["parts"])), frozenset(before))
        return ("maybe", made) if part.get("optional") else made

    return convert(tree), labels


def may_end(rest):
    if rest is None or rest[0] == "maybe":
        return True
    if rest[0] in ("loop", "in body"):
        return may_end(rest[1])
    if rest[0] in ("choice", "order"):
        return (any if rest[0] == "choice" else all)(map(may_end, rest[1]))
    return False


def options(rest):
    """Each step that may come next, whether it begins another round, and what is left then."""
    if rest is None:
        return []
    kind = rest[0]
    if kind == "step":
        return [(rest[1], False, None)]
    if kind == "maybe":
        return options(rest[1])
    if kind == "choice":
        return [option for branch in rest[1] for option in options(branch)]
    if kind == "loop":
        return [(s, again, ("in body", left, rest)) for s, again, left in options(rest[1])]
    if kind == "order":
        found, (_, parts, before) = [], rest
        for place, part in enumerate(parts):
            earlier = {a for a, b in before if b == place}
            for step, again, left in options(part) * all(may_end(parts[a]) for a in earlier):
                new = [None if a in earlier else each for a, each in enumerate(parts)]
                new[place] = left
                found.append((step, again, ("order", tuple(new), before) if any(new) else None))
        return found
    _, inner, loop = rest
    found = [(step, again, (kind, left, loop)) for step, again, left in options(inner)]
    if may_end(inner) and kind == "in back":
        found += options(loop)
    elif may_end(inner):
        found += [(s, again, ("in back", left, loop)) for s, again, left in options(loop[2])]
        found += [(s, True, left) for s, _, left in options(loop)] * may_end(loop[2])
    return found


class Model:
    def __init__(self, tree, rates):
        self.whole, self.labels = numbered(tree)
        self.rates, self.closing, self._known = rates, len(self.labels), {}

    def race(self, rest, is_fresh):
        weights = self.rates.weights
        racers = [(s, weights[s + again * (self.closing + 1)], r) for s, again, r in options(rest)]
        racers += [(self.closing, weights[self.closing], None)] * (may_end(rest) and not is_fresh)
        return [(s, weight / sum(r[1] for r in racers), left) for s, weight, left in racers]

    def ways(self, rest, step, is_fresh=False):
        """To take the step: at once, or else by the likeliest run of missing steps."""
        if (rest, step, is_fresh) not in self._known:
            self._known[rest, step, is_fresh] = self._ways(rest, step, is_fresh)
        return self._known[rest, step, is_fresh]

    def _ways(self, rest, step, is_fresh):
        slip, run = self.rates.slip, self.rates.run
        if direct := [(p, left) for s, p, left in self.race(rest, is_fresh) if s == step]:
            return [(p * (1 if step == self.closing else 1 - slip), r, ()) for p, r in direct]
        found, runs = [], [(slip * (1 - run) / run, rest, ())]
        for _ in range(len(self.labels) + 2):
            longer = []
            for chance, now, missing in runs:
                race = self.race(now, is_fresh and not missing)
                arrived = [(chance * p, left, missing) for s, p, left in race if s == step]
                found += arrived
                onward = [each for each in race if not arrived and each[0] != self.closing]
                longer += [(chance * p * run, left, (*missing, s)) for s, p, left in onward]
            runs = longer
        return [max(found, key=lambda way: way[0])] if found else []

    def paths(self, labels, shares):
        """Each path's weight, and its occurrences as (step, place or None). None is any label."""

        def idle(place, row, done):
            if place == len(labels):
                yield self.rates.idle[row][2], done
                return
            for weight, path in idle(place + 1, row, done):
                yield weight * self.rates.idle[row][0] * shares[labels[place]], path
            for weight, path in stepping(place, self.whole, done, ()):
                yield weight * self.rates.idle[row][1], path

        def stepping(place, rest, done, word):
            for step, label in enumerate(self.labels):
                ways = self.ways(rest, step, not word) * (labels[place] in (label, None))
                for chance, left, missing in ways:
                    longer = (*word, *((s, None) for s in missing), (step, place))
                    for closes, _, lacking in self.ways(left, self.closing):
                        whole = (*longer, *((s, None) for s in lacking))
                        for weight, path in idle(place + 1, 1, (*done, whole)):
                            yield chance * closes * weight, path
                    for weight, path in waiting(place + 1, left, done, longer):
                        yield chance * weight, path

        def waiting(place, rest, done, word):
            if place < len(labels) and options(rest):
                closeness = self.rates.closeness[min(option[0] for option in options(rest))]
                for weight, path in waiting(place + 1, rest, done, word):
                    yield weight * closeness * shares[labels[place]], path
                for weight, path in stepping(place, rest, done, word):
                    yield weight * (1 - closeness), path

        return list(idle(0, 0, ()))

    def total(self, length):
        return sum(weight for weight, _ in self.paths([None] * length, {None: 1}))


def log_ratio(model, labels, shares, allows=lambda occurrence: True, times=None):
    """Against the background alone. Events of one time come in each order with equal chance."""
    times = times or list(zip(count(), labels))
    groups = [
        [x for x, t in zip(labels, times, strict=True) if t == now] for now in dict.fromkeys(times)
    ]
    orders = [sum(each, ()) for each in product(*map(permutations, groups))]
    weight = sum(
        weight
        for order in orders
        for weight, path in model.paths(order, shares)
        if all(map(allows, path))
    )
    alone = math.prod(shares[label] for label in labels)
    return math.log(weight / len(orders) / model.total(len(labels)) / alone)
