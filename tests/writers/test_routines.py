"""Rows with branches: the outline, the diagram, and reading them back."""

import csv
import io
import json
import random
import re
import subprocess
from collections import Counter
from dataclasses import replace
from itertools import combinations, count, pairwise
from xml.etree import ElementTree

import networkx
import pytest

import epiminer
from epiminer import Episode, InputError, Routine, Row, Templates, UsageError
from epiminer.loading.given_episodes import collect_episodes, collect_routines
from epiminer_writers.routines.diagram import diagram_of
from epiminer_writers.routines.parts import parts_of
from epiminer_writers.wrapping import cells
from tests.oracle.ways import in_some_order, play, random_tree
from tests.writers.samples import awkward_routine, discovered, timed, walked, workshop


def test_the_outline():
    assert workshop().to_text().rpartition("\n\n")[0].splitlines() == [
        "#  pattern               times  cases  share  completed",
        "1  a routine of 8 steps      5      5    93%        80%",
        "                       taken   delay  if again",
        "     a",
        "     one of:",
        "       - b               80%   1 min",
        "       - c               20%   1 min",
        "         d                     3 min",
        "     repeated: 1.8 rounds, more than one in 50%",
        "       t                       4 min     9 min",
        "       to go again: r          7 min",
        "     side by side:",
        "       - w (optional)    40%  12 min",
        "       - z                     7 min",
        "     exceptions among the 5:",
        "       t is missing in 1",
        "",
        "#  where the time goes        median  90% within  of the time",
        "1  from first step to last    16 min      49 min",
        "     until z                   7 min      20 min          35%",
        "     r -> t, in later rounds   9 min      11 min          20%",
        "     t -> r                    7 min  8 min 36 s          16%",
        "     until t                   4 min       5 min          12%",
        "     4 other steps                                        17%",
    ]


def test_an_order_of_no_simple_shape_names_what_each_part_awaits():
    lines = walked("{a -> c -> e; (b)? -> c; (b)? -> d}", ["abcde", "acde"]).to_text().splitlines()
    assert [re.split(r"(?<=\S)  ", line)[0][5:] for line in lines[3:11]] == [
        "partly in order:",
        "  - a",
        "  - b (optional)",
        "  - after a and b:",
        "      c",
        "      e",
        "  - after b:",
        "      d",
    ]


def test_delays_that_are_all_alike_are_said_once():
    result = walked(
        "a -> b -> c -> d -> e -> f -> (g)?",
        ["abcdefg"],
        times=epiminer.read(epiminer.EventLog("abcdefg", times=range(0, 70, 10))).times,
    )
    text = result.to_text()
    assert "delay: 10 at each step\n" in text and not re.search(r"(?m)^ +b +10$", text)


def random_result(seed):
    rng = random.Random(seed)
    inner = random_tree(rng, (f"s{number}{'w' * rng.randint(0, 30)}" for number in count()))
    routine = Routine.from_tree({"parts": [{"label": "go"}, inner], "edges": [[0, 1]]})
    ways = [in_some_order(rng, play(rng, routine.to_tree(), Counter())) for _ in range(5)]
    return walked(routine, [[event.label for event in way] for way in ways])


@pytest.mark.parametrize("seed", range(25))
def test_every_step_is_shown_once_and_nothing_overlaps(seed):
    result, rng = random_result(seed), random.Random(seed)
    steps = result[0].routine.steps
    assert max(map(cells, result.to_text(width=40).splitlines())) <= 40
    outline = result.to_text(width=300).partition("\n\n")[0]
    assert (
        sorted(re.findall(r"(?m)^[ -]*(?:to go again: )?(go|s\d+w*)\b", outline)) == sorted(steps)
        or result[0].routine.is_plain
    )
    diagram = diagram_of(parts_of(result[0]), lambda _: (rng.randint(30, 200), rng.randint(26, 60)))
    assert sorted(it.figures["label"] for it in diagram.nodes if it.figures) == sorted(steps)
    boxes = [
        (n.x - n.width / 2, n.y - n.height / 2, n.x + n.width / 2, n.y + n.height / 2)
        for n in diagram.nodes
    ]
    lines = [
        (min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1]))
        for arrow in diagram.arrows
        for a, b in pairwise(arrow.points)
    ]
    for one, other in [*combinations(boxes, 2), *((box, line) for box in boxes for line in lines)]:
        assert any(one[n] >= other[n + 2] or other[n] >= one[n + 2] for n in (0, 1))
    assert all(
        it[0] >= 0 <= it[1] and it[2] <= diagram.width and it[3] <= diagram.bottom
        for it in boxes + lines
    )


def test_graphml_has_the_ways_through_the_routine():
    graph = networkx.parse_graphml(workshop().to_text("graphml"))
    labels = {node: label for node, label in graph.nodes(data="label") if label}
    gates = set(graph) - set(labels)
    following = {
        label: "".join(
            sorted(
                labels[it]
                for it in labels
                if any(
                    networkx.has_path(graph.subgraph([*gates, near, it]), near, it)
                    for near in graph[node]
                    if near in gates or near == it
                )
            )
        )
        for node, label in labels.items()
    }
    assert following == dict(
        zip("abcdtrwz", ["bc", "t", "d", "t", "rwz", "t", "", ""], strict=True)
    )
    assert sorted(share for *_, share in graph.edges(data="taken") if share) == [0.2, 0.4, 0.8]


def test_drawings_have_the_steps_with_their_figures(graphviz):
    dot = subprocess.check_output([graphviz, "-Tsvg"], input=workshop().to_text("dot").encode())
    for drawing in dot, workshop().to_text("svg"):
        texts = {text.text for text in ElementTree.fromstring(drawing).iterfind(".//{*}text")}
        assert texts >= {*"abcdtrwz", "80%", "40%", "again in 50%", "+ 12 min"}
    subprocess.run(
        [graphviz, "-Tplain"],
        input=awkward_routine().to_text("dot").encode(),
        check=True,
        capture_output=True,
    )


def test_events_name_the_routine_that_owns_them():
    result = workshop()
    lines = [*csv.DictReader(io.StringIO(result.to_text("events")))]
    assert {line["label"] for line in lines if not line["routine"]} == {"x", "y"}
    assert {line["routine"] for line in lines} == {"", str(result[0].routine)}
    assert Counter(line["occurrence"] for line in lines)["2"] == 8


@pytest.mark.parametrize("name", ["jsonl", "json", "csv"])
@pytest.mark.parametrize("result", [workshop(), awkward_routine()], ids=["plain", "awkward"])
def test_stored_routines_are_read_back(result, name):
    text = result.to_text(name)
    assert collect_routines(io.StringIO(text), ["y -> z"]) == [
        result[0].routine,
        Routine.parse("y -> z"),
    ]
    assert collect_episodes(io.StringIO(text), None) == result.episodes


def test_a_row_may_have_only_a_routine_or_a_tree():
    routine = Routine.parse("a -> (b | c)")
    for text in f'routine\n"{routine}"\n', json.dumps({"tree": routine.to_tree()}):
        assert collect_routines(io.StringIO(text), None) == [routine]
        assert collect_episodes(io.StringIO(text), None) == [Episode.parse("a -> b")]
    with pytest.raises(InputError, match="line 1: a part of the tree"):
        collect_routines(io.StringIO('{"tree": {"choice": 1}}'), None)
    assert collect_routines([Row(Episode("a"), 1, routine=routine)], None) == [routine]


@pytest.mark.parametrize("given", ["a -> (b)+", Routine.parse("a -> (b)+")])
def test_a_command_without_routines_refuses_a_typed_one(given):
    with pytest.raises(UsageError, match=r"only discover, explain and check.*such as a -> b"):
        epiminer.rank(["ab"], [given])


@pytest.mark.parametrize("name", ["csv", "events", "matrix"])
def test_no_formula_follows_a_semicolon(name):
    labels = ["x;=1+1", "y; +2", "z;", "=3", "-4 -5"]
    routine = Routine.parse('"x;=1+1" -> ("y; +2"; =3)+ -> "z;" -> (a; "-4 -5")+')
    result = walked(routine, [[*labels[:2], labels[3], *labels[1:3], "a", labels[4], "a"]])
    text = result.to_text(name)
    assert not re.search(r';[\s"]*[=+@-]', text)
    if name == "csv":
        (line,) = csv.DictReader(io.StringIO(text))
        assert (
            Routine.parse(line["routine"]) == Routine.from_tree(json.loads(line["tree"])) == routine
        )
        assert Episode.parse(line["episode"]) == result[0].episode


def test_long_templates_are_shortened_apart_and_have_a_sample():
    start = f"Received disconnect from <*> port <*> {'again and ' * 6}again:"
    labels = f"{start} Bye Bye", f"{start} Closed by user"
    templates = replace(Templates.of(labels), samples={labels[0]: "12:00 \x1b[1m raw"})
    result = discovered([Episode.serial(labels)], timed([labels], templates=templates))
    text = result.to_text(width=200)
    assert start not in text and "Bye Bye" in text and "Closed by user" in text
    assert "1  12:00 \\u001b[1m raw" in text


@pytest.mark.parametrize("name", ["events", "matrix"])
def test_a_sample_cannot_stand_for_every_case(name):
    with pytest.raises(UsageError, match="--sample all"):
        replace(workshop(), whole=(500, 2900)).to_text(name)


def test_a_share_within_a_loop_names_its_base_and_a_repeated_step_takes_one_line():
    text = walked("(a)+ -> (b -> (c)?)+ -> (d)+", ["abcbddd", "aabddd", "abbddd"]).to_text()
    assert re.search(r"c \(optional\) +20% of 5 ", text)
    assert "a (repeated in 33%)" in text and "d (3.0 times on average)" in text


def test_time_that_no_arrow_spans_is_shown_too():
    unordered, joined = (
        discovered([it], timed(["abc"])).to_text() for it in ("a, c", "(a, b) -> c")
    )
    assert re.search(r"from first step to last +4 min", unordered)
    assert re.search(r"b -> c .* 75%\n +between steps that can come first +25%", joined)
