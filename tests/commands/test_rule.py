"""How often the first steps lead to the rest, against trying every placement."""

import random

import pytest

from epiminer import Episode, Routine
from epiminer.core.results.rule import rule_of
from tests.core.sequences.timed import timed_database
from tests.oracle.graphs import random_graph
from tests.oracle.limits import COMBINATIONS, Rules, random_rules, random_times


def draw(rng, count, longest):
    sequences = [rng.choices("abcd", k=rng.randint(1, longest)) for _ in range(count)]
    return sequences, random_times(rng, sequences), random_rules(rng, *rng.choice(COMBINATIONS))


def tally(outcomes):
    return (len(outcomes), *map(outcomes.count, ("completed", "late", "never")))


def outcome(ways, sequence, times, rules, start=None):
    for name, limits in ("completed", rules), ("late", Rules(strict_ties=rules.strict_ties)):
        found = [places for way in ways for places in limits.occurrences(*way, sequence, times)]
        if any(start in (None, min(places)) for places in found):
            return name
    return "never"


@pytest.mark.parametrize("seed", range(60))
def test_it_counts_the_sequences_that_have_the_first_steps(seed):
    rng = random.Random(seed)
    labels, edges = random_graph(rng, "abcd", 4)
    sequences, times, rules = draw(rng, 25, 8)
    weights = rng.choices([1, 1, 3], k=25)
    firsts = {label for v, label in enumerate(labels) if all(v != later for _, later in edges)}
    outcomes = []
    for sequence, clock, weight in zip(sequences, times, weights, strict=True):
        if firsts <= set(sequence):
            outcomes += weight * [outcome([(labels, edges)], sequence, clock, rules)]
    database = timed_database(sequences, times, rules, weights)
    assert rule_of(Episode(labels, edges), database) == tally(outcomes)


@pytest.mark.parametrize("seed", range(30))
def test_in_a_lone_stream_it_counts_starts(seed):
    (sequence,), (clock,), rules = draw(random.Random(seed), 1, 30)
    way = "abc", [(0, 1), (0, 2)]
    starts = [place for place, label in enumerate(sequence) if label == "a"]
    outcomes = [outcome([way], sequence, clock, rules, start) for start in starts]
    assert rule_of(Episode(*way), timed_database([sequence], [clock], rules)) == tally(outcomes)


@pytest.mark.parametrize("seed", range(20))
def test_any_way_through_completes_a_routine(seed):
    sequences, times, rules = draw(random.Random(seed), 40, 8)
    routine = Routine.parse("(d)? -> (a | b -> a) -> (c; b)+ -> (d)?")
    ways = [("ac", [(0, 1)]), ("bac", [(0, 1), (1, 2)])]
    outcomes = [
        outcome(ways, sequence, clock, rules)
        for sequence, clock in zip(sequences, times, strict=True)
        if {"a", "b"} & set(sequence)
    ]
    assert rule_of(routine, timed_database(sequences, times, rules)) == tally(outcomes)
