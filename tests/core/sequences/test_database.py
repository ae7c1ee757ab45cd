import random

import numpy as np
import pytest

from epiminer import Episode, SequenceDatabase
from epiminer.core.sequences.database import Prose
from tests.oracle.graphs import occurrences, random_graph
from tests.writers.samples import AWKWARD


def random_lists(rng, alphabet, shortest=1):
    return [rng.choices(alphabet, k=rng.randint(shortest, 10)) for _ in range(rng.randint(1, 12))]


def with_prose():
    """Three sentences, of which the second has no events."""
    spans = np.array([[4, 10], [11, 15], [0, 5]], np.int32)
    prose = Prose(["The whales swam.", "It is.", "Ships"], spans)
    labels, events, offsets = ["whale", "swim", "ship"], np.arange(3), np.array([0, 2, 2, 3])
    return SequenceDatabase.from_codes(
        labels, events, offsets, ["4", "5", "6"], id_kind="line", prose=prose
    )


def test_lists_come_back_without_the_empty_ones():
    rng = random.Random(0)
    for _ in range(50):
        lists = random_lists(rng, AWKWARD, shortest=0)
        database = SequenceDatabase.from_lists(map(iter, lists))
        kept = {str(number): tuple(events) for number, events in enumerate(lists, 1) if events}
        assert list(zip(database.ids, database, strict=True)) == list(kept.items())
        assert list(database.labels) == sorted(set().union(*lists))
        assert database.lengths.tolist() == list(map(len, kept.values()))


def test_indexing_and_counts():
    database = SequenceDatabase.from_lists([[10, 9, "9"], [9]])
    assert (database[0], database[-1]) == (("10", "9", "9"), ("9",))
    assert str(database) == "2 sequences, 4 events, 2 labels"
    with pytest.raises(IndexError):
        database[2]


def test_codes_lose_unused_labels_and_merge_equal_ones():
    events, offsets = np.array([3, 0, 2]), np.array([0, 3])
    database = SequenceDatabase.from_codes(["b", "unused", "a", "b"], events, offsets)
    assert (database.labels, database[0]) == (("a", "b"), ("b", "b", "a"))


@pytest.mark.parametrize("seed", range(5))
def test_matches_are_the_earliest_of_all_placements(seed):
    rng, total = random.Random(seed), 0
    for _ in range(120):
        lists = random_lists(rng, "abcdx")
        episode = Episode(*random_graph(rng, "aabbccddz", 5))
        found = SequenceDatabase.from_lists(lists).matches(episode)
        placements = [occurrences(episode.labels, episode.edges, events) for events in lists]
        assert found.sequences.tolist() == [i for i, ways in enumerate(placements) if ways]
        assert found.positions.shape == (len(found.sequences), len(episode))
        for number, positions in zip(found.sequences, found.positions.tolist(), strict=True):
            assert tuple(positions) in placements[number]
            assert positions == np.min(placements[number], axis=0).tolist()
        total += len(found.sequences)
    assert total > 100


@pytest.mark.parametrize("lists", [[], ["a", "b"], ["ba", "b"]])
def test_a_match_never_spans_two_sequences(lists):
    assert SequenceDatabase.from_lists(lists).matches("a -> b").sequences.tolist() == []


def test_a_subset_has_the_chosen_sequences_and_only_their_labels():
    rng = random.Random(1)
    for _ in range(50):
        lists = random_lists(rng, "abcdefghij")
        chosen = rng.sample(range(len(lists)), rng.randint(0, len(lists)))
        part = SequenceDatabase.from_lists(lists).subset(np.array(chosen, np.int64))
        assert list(map(list, part)) == [lists[number] for number in chosen]
        assert list(part.ids) == [str(number + 1) for number in chosen]
        assert list(part.labels) == sorted(set().union(*part))


def test_an_excerpt_marks_the_matched_events():
    excerpt = SequenceDatabase.from_lists(["x", "aba"]).excerpt(1, np.array([2, 1]))
    assert excerpt == [("a", False), ("b", True), ("a", True)]


def test_prose_stays_with_its_sequence():
    database = with_prose()
    assert database.ids == ["4", "6"]
    pieces = [("The ", False), ("whales", True), (" ", False), ("swam", True), (".", False)]
    assert database.excerpt(0, [1, 0]) == pieces
    assert database.excerpt(0, []) == [("The whales swam.", False)]
    part = database.subset(np.array([1]))
    assert (part.id_kind, part.excerpt(0, [0])) == ("line", [("Ships", True)])
