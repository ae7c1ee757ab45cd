"""Occurrences of a routine among as many background events, some of them broken in one way."""

import random
import re
from collections import Counter
from itertools import accumulate, chain
from typing import NamedTuple

import epiminer

SLOWDOWN, FAULTS = 40, ("missing", "order", "late")
BACKGROUND = [f"x{number}" for number in range(100)]
ZIPF = list(accumulate(1 / rank for rank in range(1, 101)))
SHAPES = {
    "chain": ("a -> b -> c -> d -> e -> f", "abcdef"),
    "branches": ("a -> (b | c) -> (d)? -> e -> (f, g) -> (h; i)+ -> j", "a[bc]d?e(fg|gf)h(ih)*j"),
}


class Recipe(NamedTuple):
    shape: str = "branches"
    shared: bool = True
    """Whether the steps' labels come as background too."""
    stream: bool = False
    crowded: bool = False
    """Whether the background goes on during a slow step, which then has 40 times as much of it."""
    exponential: bool = False
    """Whether delays are, instead of log-normal."""
    apart: bool = False
    """Whether most of the background lies between the occurrences, and not within them."""


class Truth(NamedTuple):
    kind: str | None
    labels: set[str]
    index: int
    start: int
    end: int


class World:
    def __init__(self, seed, recipe):
        self.random, self.recipe = random.Random(seed), recipe
        names = self.random.sample(BACKGROUND[8:], 10) if recipe.shared else "abcdefghij"
        self.names = dict(zip("abcdefghij", names, strict=True))
        self.usual = {step: 10 ** self.random.uniform(1, 3) for step in self.names}
        self.routine = re.sub("[a-j]", lambda step: self.names[step[0]], SHAPES[recipe.shape][0])

    def draw(self, count, broken=0.0):
        """A database, and the truth about each occurrence."""
        labels, cases, times, truths, now, origin = [], [], [], [], 0.0, 0
        for number in range(count):
            # The last one is whole, so that no broken one is open when the log ends.
            is_broken = self.random.random() < broken and number < count - 1
            kind = self.random.choice(FAULTS) if is_broken else None
            events, at_fault = self.occurrence(kind)
            index, origin = (0, origin) if self.recipe.stream else (number, len(labels))
            steps = [len(labels) - origin + n for n, event in enumerate(events) if event[2]]
            truths.append(Truth(kind, at_fault, index, steps[0], steps[-1] + 1))
            labels += (label for label, _, _ in events)
            times += (now + time for _, time, _ in events)
            cases += [number] * len(events)
            now = times[-1] + (10 if self.recipe.stream else 10**5)
        log = epiminer.EventLog(labels, None if self.recipe.stream else cases, times)
        return epiminer.read(log, ties="keep"), truths

    def occurrence(self, kind):
        word, slow, at_fault = self.word(), None, ""
        if kind == "late":
            slow = self.random.choice([n for n, x in enumerate(word) if n and x not in "fg"])
            at_fault = word[slow]
        while kind in ("missing", "order") and not at_fault:
            at = self.random.randrange(len(word) - (kind == "order"))
            part = word[at : at + 1 + (kind == "order")]
            changed = word[:at] + (part[::-1] if kind == "order" else "") + word[at + len(part) :]
            if not re.fullmatch(SHAPES[self.recipe.shape][1], changed):
                word, at_fault = changed, part + "bc" * (part in "bc")
        events, now = [], 0.0
        for number, step in enumerate([*word, None]):
            factor = SLOWDOWN if number == slow else 1
            wait = factor * self.usual.get(step, 10) * self.spread()
            again = 0.5 if not self.recipe.apart else 0.2 if step else 0.85
            noise = sum(self.gap(again) for _ in range(factor if self.recipe.crowded else 1))
            labels = self.random.choices(BACKGROUND, cum_weights=ZIPF, k=noise)
            moments = sorted(self.random.uniform(now, now + wait) for _ in labels)
            events += ((label, time, False) for label, time in zip(labels, moments, strict=True))
            now += wait
            events += [(self.names[step], now, True)] if step else []
        return events, {self.names[step] for step in at_fault}

    def word(self):
        if self.recipe.shape == "chain":
            return "abcdef"
        pick = self.random.choice
        parts = "a", pick("bc"), pick(["d", ""]), "e", pick(["fg", "gf"]), "h"
        return "".join(parts) + "ih" * self.gap(0.3) + "j"

    def gap(self, again):
        count = 0
        while self.random.random() < again:
            count += 1
        return count

    def spread(self):
        if self.recipe.exponential:
            return self.random.expovariate(1)
        return self.random.lognormvariate(0, 0.5)


def outcome(result, truths):
    """By fault or None: how many there are, are flagged, and are named by the first reason."""
    rows = {}
    for row in result:
        places = range(row.start, row.start + len(row.events))
        keys = {"case": [None], "occurrence": places, "stretch": [row.reasons[0].position or -1]}
        for key in keys[row.unit]:
            rows.setdefault((row.index, key), row)
    total, flagged, named = Counter(), Counter(), Counter()
    for truth in truths:
        keys = chain([None], range(truth.start, truth.end))
        row = next(filter(None, (rows.get((truth.index, key)) for key in keys)), None)
        total[truth.kind] += 1
        flagged[truth.kind] += row is not None
        first = row and row.reasons[0]
        named[truth.kind] += bool(
            first and first.kind == truth.kind and first.label in truth.labels
        )
    return total, flagged, named
