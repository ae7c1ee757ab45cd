"""The geometry of drawings, measured on the SVG itself."""

import random
import re
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

from epiminer import Episode, printable
from tests.writers.samples import AWKWARD, random_episode


def boxes_in(root):
    """Each box as left, top, right, bottom."""
    sizes = [
        [float(rect.get(key)) for key in ("x", "y", "width", "height")]
        for rect in root.iterfind(".//{*}rect")
    ]
    return [(x, y, x + width, y + height) for x, y, width, height in sizes]


def points_along(path):
    points, t = [], np.linspace(0, 1, 40)[:, None]
    for command, numbers in re.findall("([MLC])([^MLC]+)", path):
        given = np.array(numbers.split(), float).reshape(-1, 2)
        controls = [*points[-1:], *given]
        if command == "M":
            points.append(given[0])
            continue
        while len(controls) > 1:
            controls = [(1 - t) * one + t * other for one, other in pairwise(controls)]
        points += list(controls[0])
    return np.array(points)


def check_geometry(episode):
    root = ElementTree.fromstring(episode.to_svg())
    boxes, size = boxes_in(root), (float(root.get("width")), float(root.get("height")))
    curves = [points_along(p.get("d")) for p in root.iterfind(".//{*}path[@fill='none']")]
    assert len(boxes) == len(episode)
    for one, other in combinations(boxes, 2):
        assert any(a[2] < b[0] or a[3] < b[1] for a, b in [(one, other), (other, one)])
    for points in [np.reshape(boxes, (-1, 2)), *curves]:
        assert (points >= 0).all() and (points <= size).all()
    left, top, right, bottom = np.array(boxes).T
    for (source, target), points in zip(episode.edges, curves, strict=True):
        assert tuple(points[0]) == (right[source], (top[source] + bottom[source]) / 2)
        assert 0 < left[target] - points[-1, 0] < 10
        assert points[-1, 1] == (top[target] + bottom[target]) / 2
        x, y = points[1:, :1], points[1:, 1:]
        assert not ((left < x) & (x < right) & (top - 2 < y) & (y < bottom + 2)).any()


@pytest.mark.parametrize("seed", range(10))
def test_no_box_overlaps_another_or_lies_on_an_edge(seed):
    rng = random.Random(seed)
    names = [
        *"abcdefgh",
        "Admission to intensive care after the second triage",
        "患者登记",
        "W" * 50,
    ]
    for size in [*range(1, 13), *range(4, 13), 25]:
        check_geometry(random_episode(rng, rng.choices(names, k=size)))


def test_episodes_of_64_events():
    labels = [f"e{number}" for number in range(64)]
    for episode in (
        Episode(labels),
        Episode.serial(labels),
        random_episode(random.Random(1), labels),
    ):
        check_geometry(episode)


def test_a_chain_is_straight_and_a_diamond_symmetric():
    assert set(Episode.serial("dbca").layout().lanes) == {0}
    assert Episode.parse("a -> (b, c) -> d").layout().lanes == (0.5, 0, 1, 0.5)


def test_a_late_start_sits_next_to_its_successor():
    assert Episode.parse("(a -> b -> c, d) -> e").layout().layers == (0, 1, 2, 2, 3)


@pytest.mark.parametrize(
    "text", ["a -> d, b -> c", "{a -> c; a -> d; b -> c}", "a -> (b -> z, c -> y, d -> x) -> e"]
)
def test_edges_do_not_cross_where_they_need_not(text):
    episode = Episode.parse(text)
    layers, _, routes = episode.layout()
    for (one, first), (other, second) in combinations(zip(episode.edges, routes, strict=True), 2):
        if layers[one[0]] == layers[other[0]]:
            assert (first[0] - second[0]) * (first[1] - second[1]) >= 0


@pytest.mark.parametrize("label", [*AWKWARD, "\ud800", "many words " * 12, "x" * 100])
def test_a_label_is_text_and_whole(label):
    root = ElementTree.fromstring(Episode([label])._repr_svg_())
    shown = "".join(text.text or "" for text in root.iterfind(".//{*}text"))
    assert shown.replace(" ", "") == printable(label).replace(" ", "")
