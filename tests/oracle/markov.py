"""The Markov model by its definition: list every sequence, with its chance."""

from collections import Counter
from itertools import pairwise, product
from math import prod

from tests.oracle.graphs import occurrences


def cover_chances(labels, edges, sequences):
    """For each sequence, the chance that the data's chain covers the episode at its length."""
    words = [[event if event in labels else None for event in each] for each in sequences]
    letters = [*set(labels), None]
    events = Counter(letter for word in words for letter in word)
    starts = Counter(word[0] for word in words)
    followers = {
        letter: Counter(b for word in words for a, b in pairwise(word) if a == letter) or events
        for letter in letters
    }
    by_length = {
        length: sum(
            starts[word[0]]
            / len(words)
            * prod(followers[a][b] / followers[a].total() for a, b in pairwise(word))
            for word in product(letters, repeat=length)
            if occurrences(labels, edges, word)
        )
        for length in set(map(len, words))
    }
    return [by_length[len(word)] for word in words]


def chance_of_at_least(support, chances):
    by_count = [1.0]
    for chance in chances:
        by_count = [
            stays * (1 - chance) + rises * chance
            for stays, rises in zip([*by_count, 0], [0, *by_count], strict=True)
        ]
    return sum(by_count[support:])
