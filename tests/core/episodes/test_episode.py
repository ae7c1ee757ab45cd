import copy
import pickle
import random
from itertools import combinations, product

import networkx
import numpy as np
import pytest

from epiminer import Episode, InputError
from tests.oracle.graphs import closure, every_order, is_strict, meaning, occurrences, random_graph


def graphs(seed, count=150, alphabet="abcd", largest=5):
    rng = random.Random(seed)
    return [random_graph(rng, alphabet, largest) for _ in range(count)]


def named_order(episode):
    """The order as pairs of (label, copy number), which no numbering of the vertices changes."""
    order, labels = closure(episode.edges), episode.labels
    names = [
        (label, sum(labels[a] == label for a, b in order if b == vertex))
        for vertex, label in enumerate(labels)
    ]
    return {(names[a], names[b]) for a, b in order}


def test_episodes_are_equal_exactly_when_they_mean_the_same():
    pairs = {(Episode(*graph), meaning(*graph)) for graph in graphs(1, 600, "abc", 4)}
    assert 100 < len(pairs) == len(dict(pairs)) == len({meant for _, meant in pairs})


def test_the_canonical_form_is_the_given_graph_sorted():
    for labels, edges in graphs(2):
        episode = Episode(labels, edges)
        order = closure(episode.edges)
        assert meaning(episode.labels, order) == meaning(labels, edges)
        assert list(episode.labels) == sorted(labels)
        assert all(a < b for a, b in order if episode.labels[a] == episode.labels[b])
        assert episode.predecessors == tuple(
            sum(1 << a for a, b in order if b == vertex) for vertex in range(len(labels))
        )


def test_no_edge_is_implied_by_the_others():
    for graph in graphs(3, alphabet="abcdefg", largest=8):
        edges = Episode(*graph).edges
        assert list(edges) == sorted(set(edges))
        assert not any(edge in closure(set(edges) - {edge}) for edge in edges)


def test_any_graph_is_taken_or_refused_for_the_right_reason():
    rng, outcomes = random.Random(4), set()
    for _ in range(500):
        labels = rng.choices("abcd", k=rng.randint(1, 5))
        edges = [pair for pair in product(range(len(labels)), repeat=2) if rng.random() < 0.15]
        order = closure(edges)
        cyclic = any(a == b for a, b in order)
        fault = "has a cycle" if cyclic else "" if is_strict(labels, order) else "is not strict"
        outcomes.add(fault)
        if fault:
            with pytest.raises(InputError, match=fault):
                Episode(labels, edges)
        else:
            assert len(closure(Episode(labels, edges).edges)) == len(order)
    assert len(outcomes) == 3


@pytest.mark.parametrize("edge", [(0, 2), (-1, 0), (0,), (0, 1, 1), (0, 1.0), "01", 1, None])
def test_an_edge_must_be_a_pair_of_indices(edge):
    with pytest.raises(InputError, match="give a pair of indices from 0 to 1"):
        Episode("ab", [edge])


def test_an_episode_needs_an_event():
    with pytest.raises(InputError, match="has no events"):
        Episode([])


def test_labels_become_text_and_edges_may_be_an_array():
    assert Episode([10, 9], np.array([[1, 0]])) == Episode.parse("9 -> 10")
    assert Episode.parse("9 -> 10").covered_by([9, 3, 10])


def test_it_is_immutable_and_survives_copying():
    episode = Episode.parse("a -> (b, c) -> a")
    with pytest.raises(AttributeError):
        episode.labels = ("x",)
    assert {pickle.loads(pickle.dumps(episode)), copy.deepcopy(episode)} == {episode}


def test_serial_and_parallel():
    for labels, edges in graphs(5):
        episode, order = Episode(labels, edges), closure(edges)
        assert episode.is_serial == is_strict("x" * len(labels), order)
        assert episode.is_parallel == all(labels[a] == labels[b] for a, b in order)


def test_a_superepisode_has_the_same_vertices_and_more_edges():
    episodes = {Episode(*graph) for graph in graphs(6, 300, "abc", 4)}
    orders = {episode: named_order(episode) for episode in episodes}
    wanted = {
        (one, other)
        for one, other in product(episodes, repeat=2)
        if one.labels == other.labels and orders[one] > orders[other]
    }
    pairs = product(episodes, repeat=2)
    assert {(one, other) for one, other in pairs if one.is_superepisode_of(other)} == wanted
    assert len(wanted) > 20


def test_an_induced_episode_keeps_the_order_through_dropped_vertices():
    for graph in graphs(7, 40):
        episode = Episode(*graph)
        for count in range(1, len(episode) + 1):
            for kept in combinations(range(len(episode)), count):
                inside = [pair for pair in closure(episode.edges) if set(pair) <= set(kept)]
                edges = [(kept.index(a), kept.index(b)) for a, b in inside]
                wanted = Episode([episode.labels[vertex] for vertex in kept], edges)
                assert episode.induced(reversed(kept)) == wanted


@pytest.mark.parametrize("vertices", [[], [2], [-1, 0]])
def test_induced_refuses_vertices_that_are_not_there(vertices):
    with pytest.raises(InputError, match="vertices 0 to 1"):
        Episode("ab").induced(vertices)


def test_covering_agrees_with_trying_every_placement():
    rng, answers = random.Random(8), []
    for labels, edges in graphs(8, 300):
        episode = Episode(labels, edges)
        for _ in range(10):
            sequence = rng.choices("abcdx", k=rng.randint(0, 12))
            answers.append(bool(occurrences(labels, edges, sequence)))
            assert episode.covered_by(iter(sequence)) == answers[-1]
    assert 0.2 < np.mean(answers) < 0.8


def test_every_shape_of_five_goes_through_networkx_and_back():
    for order, labels in product(every_order(5), ["edcba", "abcab"]):
        if is_strict(labels, order):
            given = networkx.DiGraph(list(order))
            given.add_nodes_from((vertex, {"label": label}) for vertex, label in enumerate(labels))
            episode = Episode.from_networkx(given)
            assert episode == Episode(labels, order) == Episode.from_networkx(episode.to_networkx())
            assert len(episode.to_networkx().edges) == len(
                networkx.transitive_reduction(given).edges
            )


def test_networkx_nodes_of_any_kind():
    graph = networkx.MultiDiGraph([((0, 0), 7), ((0, 0), 7)])
    graph.add_node((0, 0), label="start")
    graph.add_node("alone")
    assert Episode.from_networkx(graph) == Episode.parse("start -> 7, alone")


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (networkx.Graph([("a", "b")]), "undirected"),
        (networkx.DiGraph([("a", "b"), ("b", "a")]), "has a cycle"),
        (networkx.DiGraph(), "has no events"),
    ],
)
def test_graphs_that_are_no_episode(graph, message):
    with pytest.raises(InputError, match=message):
        Episode.from_networkx(graph)
