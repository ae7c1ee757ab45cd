"""The formats that other programs read, opened by such programs."""

import csv
import io
import json
import logging
import random
import subprocess
from dataclasses import replace
from datetime import timedelta
from xml.etree import ElementTree

import networkx
import numpy as np
import pytest

import epiminer
from epiminer import Episode, Ranker, Row, Score, SequenceDatabase, UsageError, Writer, printable
from epiminer.core.sequences.matching import Matching
from tests.writers.samples import (
    AWKWARD,
    WRITERS,
    awkward,
    of_every_kind,
    random_episode,
    ranked,
    ranking,
    result_of,
)

KINDS = of_every_kind()
NAMES = ["table", "jsonl", "json", "csv", "html", "svg", "dot", "graphml", "spmf", "matrix"]
every_kind = pytest.mark.parametrize("result", KINDS.values(), ids=KINDS)
PLAIN = {name: result for name, result in KINDS.items() if "routine" not in name}
every_plain_kind = pytest.mark.parametrize("result", PLAIN.values(), ids=PLAIN)


def cells_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def test_all_are_registered():
    assert set(NAMES) <= {writer.name for writer in WRITERS.registry.all(Writer)}


@every_kind
@pytest.mark.parametrize("name", NAMES)
def test_output_is_repeatable_and_safe_for_a_terminal(result, name):
    text = result.to_text(name)
    assert text == result.to_text(name)
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("name", ["jsonl", "json", "csv", "html", "svg", "dot", "graphml", "spmf"])
def test_the_extension_chooses_the_writer(name, tmp_path):
    KINDS["ranked"].write(path := tmp_path / f"out.{name}")
    assert path.read_bytes().decode() == KINDS["ranked"].to_text(name)


@every_kind
def test_json_formats_hold_each_row(result):
    records = [row.to_dict() for row in result]
    assert list(map(json.loads, result.to_text("jsonl").splitlines())) == records
    assert json.loads(result.to_text("json"))["rows"] == records


def test_jsonl_spells_random_rows_as_the_standard_library_does():
    rng, rankers = random.Random(0), ['50% "off"', "%s"]

    def random_row():
        episode = random_episode(rng, rng.choices([*AWKWARD, "\x7f", "%d"], k=rng.randint(1, 4)))
        numbers = [0, -0.0, 1e-300, 1e22, rng.random(), np.float64(rng.random())]
        scores, expected, models = (
            {name: rng.choice(values) for name in rankers}
            for values in (numbers, [*numbers, None], [None, "", "null", *AWKWARD])
        )
        optional = {
            "log_adjusted_p": rng.choice([None, *numbers]),
            "absorbs": rng.choice([None, (), (episode,)]),
            "incomplete": rng.choice([None, "unranked"]),
        }
        return Row(episode, rng.randrange(99), scores, expected, models, **optional)

    rows = [random_row() for _ in range(300)]
    result = result_of(rows, rankers=rankers)
    wanted = [printable(json.dumps(row.to_dict(), ensure_ascii=False)) for row in rows]
    assert result.to_text("jsonl").splitlines() == wanted
    assert len(json.loads(result.to_text("json"))["rows"]) == 300


class Odd(Ranker):
    """Scores and names of every awkward kind."""

    name = "odd"

    def score(self, episode, context):
        rng = random.Random(str(episode))
        numbers = [0, -0.0, 1e-300, 1e22, rng.random()]
        model = rng.choice([None, "null", *filter(None, AWKWARD)])
        return Score(rng.choice(numbers), rng.choice([None, *numbers]), model)


@pytest.mark.parametrize("matching", [Matching(), Matching(timedelta(hours=1), 5, True)])
@pytest.mark.parametrize("command", ["mine", "run", "summarize"])
def test_rows_in_arrays_are_spelt_as_their_dictionaries_are(command, matching):
    rng = random.Random(1)
    labels = [*AWKWARD, "\x7f", "%d", "{0}"]
    sequences = [rng.sample(labels, 4) for _ in range(12)] * 30
    database = SequenceDatabase.from_lists(sequences)
    rankers = {"ranker": ["combined", Odd()]} if command == "run" else {}
    result = getattr(epiminer, command)(database, min_support=2, min_size=1, top="all", **rankers)
    result = replace(result, database=replace(database, matching=matching))
    limits = {"within": 3600.0, "window": 5, "ties": "strict"} if matching.window else {}
    wanted = [printable(json.dumps(row.to_dict() | limits, ensure_ascii=False)) for row in result]
    assert len(wanted) > 5
    assert result.to_text("jsonl").splitlines() == wanted
    assert result.filter(lambda row: True).to_text("jsonl").splitlines() == wanted
    first = next(csv.DictReader(io.StringIO(result.to_text("csv"))))
    assert {key: first[key] for key in limits} == {key: str(limits[key]) for key in limits}


def test_json_says_what_it_is():
    document = json.loads(ranking([], ["abc", "ab"], tail="exact").to_text("json"))
    assert document == {
        "format": "epiminer",
        "version": 1,
        "settings": {"command": "run", "min_support": 2, "max_size": None, "tail": "exact"},
        "input": {"sequences": 2, "events": 5, "labels": 3, "sources": []},
        "rankers": ["combined", "independence"],
        "candidates": 99,
        "alpha": 0.05,
        "rows": [],
    }


def test_csv_has_a_column_for_each_value():
    first = next(csv.DictReader(io.StringIO(KINDS["summary"].to_text("csv"))))
    assert first == {
        "episode": "a -> (b, c) -> d",
        "labels": '["a", "b", "c", "d"]',
        "edges": "[[0, 1], [0, 2], [1, 3], [2, 3]]",
        "support": "1",
        "score_combined": "12.5",
        "score_independence": "40.0",
        "expected_combined": "3.6",
        "expected_independence": "0.25",
        "explained_by_combined": "",
        "explained_by_independence": "",
        "log_adjusted_p": "-5.5",
        "absorbs": '["a -> b", "a, c"]',
    }


def test_csv_holds_no_formula_and_its_episodes_still_parse():
    header, *lines = cells_of(awkward().to_text("csv"))
    assert [Episode.parse(line[0]) for line in lines] == awkward().episodes
    for line in lines:
        for column, cell in zip(header, line, strict=True):
            is_number = column == "log_adjusted_p" or cell == "-1"
            assert is_number or not cell.startswith(tuple("=+-@\t\r"))


@pytest.mark.parametrize("name", ["csv", "matrix"])
def test_a_byte_order_mark_comes_only_on_request(name):
    assert KINDS["mined"].to_text(name, bom=True) == "\ufeff" + KINDS["mined"].to_text(name)


@pytest.mark.parametrize("count", [0, 1, 8, 9, 40])
def test_matrix_says_which_sequences_cover_each_episode(count):
    rng = random.Random(count)
    sequences = [rng.choices("abcd", k=rng.randint(1, 9)) for _ in range(30)]
    episodes = [random_episode(rng, rng.choices("abcd", k=3)) for _ in range(count)]
    rows = [Row(episode, sum(map(episode.covered_by, sequences))) for episode in episodes]
    header, *lines = cells_of(result_of(rows, sequences).to_text("matrix"))
    assert header == ["sequence id", *map(str, episodes)]
    assert lines == [
        [str(number), *(str(int(episode.covered_by(sequence))) for episode in episodes)]
        for number, sequence in enumerate(sequences, 1)
    ]


def test_matrix_keeps_ids_but_disarms_formulas(caplog):
    ids = ["NA", "007", "-5", 'a,"b"', "", "=1+1", "x\x1by"]
    database = replace(SequenceDatabase.from_lists("a" * len(ids)), ids=ids, id_kind="case")
    header, *lines = cells_of(result_of([Row(Episode(["=a"]), 0)], database).to_text("matrix"))
    assert header == ["case id", "(=a)"]
    assert [line[0] for line in lines] == [*ids[:5], "'=1+1", "x\\u001by"]
    assert "escaped 2 ids" in caplog.text


def test_spmf_writes_serial_episodes_and_counts_the_rest(caplog):
    texts = ["c -> a -> c -> b", "a, b", "x", '-1 -> "two words"', "a -> (b, c)"]
    with caplog.at_level(logging.WARNING, "epiminer"):
        text = ranking(list(map(ranked, texts))).to_text("spmf")
    assert text.splitlines() == [
        "c -1 a -1 c -1 b -1 #SUP: 20",
        "x -1 #SUP: 20",
        '"-1" -1 "two words" -1 #SUP: 20',
    ]
    assert "left out 2 of 5 episodes" in caplog.text


@every_plain_kind
def test_networkx_opens_graphml(result):
    graph = networkx.parse_graphml(result.to_text("graphml"))
    assert len(graph) == sum(map(len, result.episodes))
    for number, row in enumerate(result, 1):
        part = graph.subgraph(node for node, place in graph.nodes(data="row") if place == number)
        values = next(iter(part.nodes.values()))
        assert (Episode.parse(values["episode"]), values["support"]) == (row.episode, row.support)
        assert {name: values[f"score_{name}"] for name in result.rankers} == row.scores
        if not any(char in "\0\x1b" for char in "".join(row.episode.labels)):
            assert Episode.from_networkx(part) == row.episode


def laid_out(result, graphviz):
    return json.loads(
        subprocess.check_output([graphviz, "-Tjson"], input=result.to_text("dot").encode())
    )


@every_plain_kind
def test_graphviz_draws_each_label_and_edge(result, graphviz):
    graph = laid_out(result, graphviz)
    nodes = [part for part in graph.get("objects", []) if not part["name"].startswith("cluster")]
    shown = {n["name"]: "".join(s.get("text", "") for s in n.get("_ldraw_", [])) for n in nodes}
    assert shown == {
        f"e{number}_{vertex}": printable(label)
        for number, episode in enumerate(result.episodes, 1)
        for vertex, label in enumerate(episode.labels)
    }
    assert len(graph.get("edges", [])) == sum(len(episode.edges) for episode in result.episodes)


def test_graphviz_puts_the_best_episode_on_top(graphviz):
    texts = ["a", "a, b, c", "a -> b -> c -> d", "a -> b, c", "a -> (b, c)"]
    graph = laid_out(ranking(list(map(ranked, texts))), graphviz)
    frames = [part for part in graph["objects"] if part["name"].startswith("cluster")]
    bottoms = {part["name"]: float(part["bb"].split(",")[1]) for part in frames}
    in_order = sorted(bottoms, key=bottoms.get, reverse=True)
    assert in_order == [f"cluster_{number}" for number in range(1, 6)]


def svg_texts(result, **options):
    root = ElementTree.fromstring(result.to_text("svg", **options))
    return [text.text or "" for text in root.iterfind(".//{*}text")]


def test_svg_shows_labels_and_numbers():
    texts = svg_texts(ranking([ranked("a -> b")]))
    assert texts[:-1] == [
        *("episode", "support", "expected", "combined", "independence"),
        *("1", "*", "a", "b", "20", "3.6", "12.5", "40.0"),
    ]
    assert set(map(printable, AWKWARD)) <= set(svg_texts(awkward()))


def test_svg_says_when_it_draws_only_some(caplog):
    texts = svg_texts(KINDS["mined"], drawings=1)
    assert "d" not in texts and texts[-1] == "The first 1 of 2 episodes."
    assert "drew the first 1 of 2 episodes" in caplog.text


@pytest.mark.parametrize(("name", "option"), [("svg", "drawings"), ("table", "width")])
@pytest.mark.parametrize("value", [0, -1, "wide", 50.5])
def test_impossible_options_are_refused(name, option, value):
    with pytest.raises(UsageError, match=f"--{option} cannot be .*whole number"):
        KINDS["mined"].to_text(name, **{option: value})
