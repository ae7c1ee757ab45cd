"""The figures of a routine with distinct labels, by recursion over its tree and plain loops.

A case is a list of (label, time), and an occurrence a list of positions in it.
"""

from collections import Counter, defaultdict


def inside(part):
    looped = [it for it in (part.get("loop"), part.get("back")) if it]
    return [*part.get("parts", ()), *part.get("choice", ()), *looped]


def labels_in(part):
    return [part["label"]] if "label" in part else [x for it in inside(part) for x in labels_in(it)]


def earlier_parts(part, number):
    direct = {source for source, target in part.get("edges", ()) if target == number}
    return direct.union(*(earlier_parts(part, source) for source in direct))


def is_one_visit(part, word):
    """Whether the labels fit one way through the part, if steps may be missing."""
    if "label" in part or "loop" in part:
        return "loop" in part or len(word) <= 1
    owner = {x: n for n, it in enumerate(inside(part)) for x in labels_in(it)}
    owners = [owner[x] for x in word]
    if "choice" in part and len(set(owners)) > 1:
        return False
    if any(earlier_parts(part, it) & {*owners[n:]} for n, it in enumerate(owners)):
        return False
    return all(
        is_one_visit(it, [x for x in word if owner[x] == n]) for n, it in enumerate(inside(part))
    )


def way_through(part, case, start):
    """Where the earliest way from `start` on ends: past the case if there is none."""
    if part.get("optional"):
        return start
    if "label" in part:
        later = (n for n in range(start, len(case)) if case[n][0] == part["label"])
        return next(later, len(case)) + 1
    if "parts" not in part:
        return min(way_through(it, case, start) for it in part.get("choice") or [part["loop"]])
    ends = []
    for number, each in enumerate(part["parts"]):
        ends.append(
            way_through(each, case, max([start, *(ends[n] for n in earlier_parts(part, number))]))
        )
    return max(ends)


class Figures:
    """Parts go by their `id`, and delays by their label and whether they open a further round."""

    def __init__(self):
        self.counts, self.rounds, self.repeated = Counter(), Counter(), Counter()
        self.delays, self.held, self.spans = defaultdict(list), Counter(), []

    def add(self, tree, case, positions):
        self.case, self.sources = case, {}
        self._visit(tree, positions, -1, False)
        last = max(self.sources)
        self.spans.append(case[last][1] - case[min(self.sources)][1])
        while (link := self.sources[last])[0] >= 0:
            self.held[case[last][0], link[1]] += case[last][1] - case[link[0]][1]
            last = link[0]

    def _visit(self, part, positions, after, is_again):
        """Gives the position that later steps are timed from."""
        case = self.case
        if not (own := [n for n in positions if case[n][0] in labels_in(part)]):
            return after
        self.counts[id(part)] += 1
        if "label" in part:
            found = next(n for n in range(after + 1, len(case)) if case[n][0] == part["label"])
            self.sources[found] = after, is_again
            if after >= 0:
                self.delays[part["label"], is_again].append(case[found][1] - case[after][1])
            return found
        if "loop" in part:
            return self._rounds(part, own, after, is_again)
        ends = []
        for number, each in enumerate(inside(part)):
            ready = max([after, *(ends[n] for n in earlier_parts(part, number))])
            ends.append(self._visit(each, own, ready, is_again and ready == after))
        return max(ends)

    def _rounds(self, part, own, after, is_again):
        one, rounds, ends = {"parts": inside(part), "edges": [[0, 1]]}, [[]], [after]
        for position in own:
            if not is_one_visit(one, [self.case[n][0] for n in (*rounds[-1], position)]):
                rounds.append([])
            rounds[-1].append(position)
        for number, positions in enumerate(rounds):
            ends.append(self._visit(part["loop"], positions, ends[-1], is_again or number > 0))
            if part["back"]:
                ends.append(self._visit(part["back"], positions, ends[-1], False))
        self.rounds[id(part)] += len(rounds)
        self.repeated[id(part)] += len(rounds) > 1
        return ends[1] if len(labels_in(part)) == 1 else ends[-1]
