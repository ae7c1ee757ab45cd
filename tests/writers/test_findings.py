"""The results of discover and contrast as text, and lags in drawings."""

import csv
import io
import json
import random
import re
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import networkx
import numpy as np
import pytest
from scipy.stats import binomtest

from epiminer import Episode, UsageError, duration
from epiminer.loading.stored_rows import read_episodes
from epiminer_writers.rates import Rate
from epiminer_writers.wrapping import cells, nested
from tests.writers.samples import (
    AWKWARD,
    contrasted,
    discovered,
    late_and_prompt,
    of_every_kind,
    random_episode,
    ranked,
    ranking,
    shop,
    timed,
)

KINDS = of_every_kind()
FINDINGS = {name: it for name, it in KINDS.items() if re.search("discovered|contrasted", name)}
every_finding = pytest.mark.parametrize("result", FINDINGS.values(), ids=FINDINGS)


def records(result, name):
    return list(csv.DictReader(io.StringIO(result.to_text(name), newline="")))


def test_the_table_of_discover():
    assert shop().to_text().splitlines() == [
        "#    pattern               times   cases  share  completed",
        "1    a -> (b, c) -> d          3       3    48%       100%",
        "1.1  variant: a -> b -> d      1  1 of 3    12%       100%",
        "2    e -> f                    2       2    16%       100%",
        "       repeats in bursts: f",
        "",
        "#    where the time goes      median  90% within  of the time",
        "1    from first step to last   9 min       9 min",
        "       until d                 5 min       5 min          56%",
        "       a -> c                  4 min       4 min          30%",
        "       a -> b                  1 min  3 min 24 s          15%",
        "1.1  from first step to last   9 min       9 min",
        "2    e -> f                    7 min      10 min",
        "",
        "An arrow means later, a comma any order; other events may come between.",
        "The share is that of all events, each of which belongs to at most one pattern.",
        "Completed: of the cases with the first step, those where the rest follows.",
        "A delay is the median time since the step before.",
        "12% of the events are mere repeats, in bursts.",
        "The patterns explain 76% of the events; the search ran to its end.",
    ]


def test_the_last_line_says_how_the_search_ended():
    def last(result):
        return result.to_text().splitlines()[-1]

    stopped = discovered(["a -> b"], ["abxx"], ending="top", remarks=("A remark.",))
    assert last(stopped) == "The pattern explains 50% of the events; --top stopped the search."
    assert "A remark." in stopped.to_text()
    assert last(discovered(["a -> b"], ["ab"], ending="given")).endswith("no search was made.")
    assert last(shop()[:1]).startswith("All 3 rows together explain 76%")
    assert KINDS["nothing discovered"].to_text().startswith("No pattern was found")


def test_a_variant_without_its_row_stands_alone():
    assert shop()[1:].to_text().splitlines()[1].startswith("1  a -> b -> d")


def test_plain_times_stay_plain():
    assert re.search(r"a -> b +\d[\d,.]* +\d[\d,.]*\n", KINDS["discovered in a stream"].to_text())


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (59.6, "1 min"),
        (599.7, "10 min"),
        (3569, "59 min"),
        (86_000, "23 h 53 min"),
        (86_390, "1 d"),
        (4e-7, "400 ns"),
        (0.9999, "1 s"),
        (1e9, "11,574 d"),
    ],
)
def test_durations_at_the_borders_of_their_units(seconds, text):
    assert duration(seconds) == text


def test_a_long_pattern_wraps_by_its_branches():
    text = "start -> (check -> decide -> print, inspect -> judge) -> end"
    assert nested(text, 24) == [
        "start -> (check",
        "      -> decide",
        "      -> print,",
        "    inspect -> judge)",
        "  -> end",
    ]


@pytest.mark.parametrize("width", [40, 80])
def test_wrapping_fits_and_cuts_nothing(width):
    rng = random.Random(width)
    for _ in range(200):
        labels = rng.choices([*AWKWARD, "x" * 90, "(a", "b}"], k=rng.randint(1, 8))
        text = str(random_episode(rng, labels))
        lines = nested(text, width)
        assert max(map(cells, lines)) <= width
        assert "".join("".join(lines).split()) == "".join(text.split())


@every_finding
def test_a_narrow_table_fits(result):
    assert max(map(cells, result.to_text(width=40).splitlines())) <= 40


def test_the_table_of_contrast():
    assert late_and_prompt().to_text().splitlines() == [
        "#  pattern         late       prompt",
        "1  a -> b   75% (60-86)   10% (5-20)",
        '     goes with "late"; rate of "late": 83% (68-92) with it, 16% (9-26) without',
        "2  b -> a   25% (14-40)  90% (80-95)",
        '     goes with "prompt"; rate of "late": 16% (9-26) with it, 83% (68-92) without',
        "",
        "An arrow means later; other events may come between.",
        "A column is the share of a group that has the pattern, with its 95% interval.",
        "This is association, not cause.",
    ]


def test_an_outcome_that_is_an_event_is_said_to_follow():
    result = late_and_prompt()
    text = replace(result, settings={**result.settings, "by_event": "x"}).to_text()
    assert '"x" follows in 83% (68-92) with it, 16% (9-26) without' in text


def test_a_difference_that_the_plain_rates_hide_is_spelt_out():
    result = contrasted({"a -> b": "late"}, {"late": ["ab", "x"] * 5, "prompt": ["ab"] * 9})
    text = " ".join(result.to_text().split())
    assert 'goes with "late" only after allowing for length' in text
    assert "5 have it where 2.5 are expected; by plain counts it is not clearly commoner" in text


def test_many_groups_are_each_held_against_the_rest():
    groups = {name: [name + "z"] * 10 for name in "abcd"} | {"e": ["cz", "x"]}
    lines = contrasted({"c -> z": "c"}, groups).to_text().splitlines()
    assert re.split("  +", lines[1]) == ["1", "c -> z", "100% (72-100)", "3.1% (1-16)"]
    assert 'rate of "c": 91% (62-98) with it, 0% (0-11) without' in lines[2]


@pytest.mark.parametrize(("part", "whole"), [(0, 7), (7, 7), (260, 2000), (1, 10**6)])
def test_the_intervals_are_wilsons(part, whole):
    wanted = binomtest(part, whole).proportion_ci(method="wilson")
    assert Rate(part, whole).interval == pytest.approx(tuple(wanted), abs=1e-12)


def test_rare_rates_keep_their_digits():
    rates = Rate(3, 10**5), Rate(0, 6000), Rate(6000, 6000)
    assert list(map(str, rates)) == ["0.003% (0.001-0.0088)", "0% (0-0.064)", "100% (99.9-100)"]


def test_the_stars_beside_a_custom_ranker_are_credited():
    text = " ".join(ranking([ranked("a -> b")], tested_by="combined").to_text().split())
    assert "The test is that of the ranker combined" in text
    row = ranked("a -> b")
    beside = replace(row, expected={"lift": None, **row.expected})
    assert beside.sentence() == f"{row.sentence()} (by the ranker combined)"


def test_a_stored_row_of_discover_has_every_key():
    first, variant, last = map(json.loads, shop().to_text("jsonl").splitlines())
    assert (first["variant_of"], first["repeats"]) == (None, [])
    assert (variant["variant_of"], last["repeats"]) == (first["episode"], ["f"])
    assert last["lags"] == [{"edge": [0, 1], "median": 420.0, "p90": 612.0}]
    assert list(first)[4:] == list(shop().to_pandas())[4:]
    assert KINDS["nothing discovered"].columns() == [
        name for name in shop().columns() if name not in ("lags", "span", "waits")
    ]
    explained = json.loads(shop().to_text("json"))["explained"]
    assert explained == {"share": 0.76, "repeat_share": 0.12, "ending": "ended"}


def test_a_stored_row_of_contrast_has_columns_for_each_group():
    first = records(late_and_prompt(), "csv")[0]
    assert (first["support:late"], first["share:prompt"], first["favours"]) == ("30", "0.1", "late")
    assert KINDS["nothing contrasted"].columns() == list(first)
    assert json.loads(late_and_prompt().to_text("json"))["remarks"]
    favoured = [line["favours"] for line in records(KINDS["awkward contrasted"], "csv")]
    assert favoured[:2] == ["'=1+1", "-1"]


@every_finding
@pytest.mark.parametrize("name", ["jsonl", "json", "csv"])
def test_stored_rows_are_read_back(result, name):
    if result:
        assert read_episodes(io.StringIO(result.to_text(name))) == result.episodes


def test_the_matrix_of_discover_sums_to_the_support_and_has_the_weights():
    lines = records(shop(), "matrix")
    assert [line["a -> b -> d"] for line in lines] == list("1101")
    weighted = replace(shop().database, weights=np.array([5, 1, 2, 10**9]))
    lines = records(replace(shop(), database=weighted), "matrix")
    assert [line["case weight"] for line in lines] == ["5", "1", "2", "1000000000"]


def test_lags_stand_on_their_edges(graphviz):
    wanted = {("e1_0", "e1_2"): "4 min", ("e1_1", "e1_3"): "8 min", ("e3_0", "e3_1"): "7 min"}
    dot = shop().to_text("dot").encode()
    graph = json.loads(subprocess.check_output([graphviz, "-Tjson"], input=dot))
    names = {part["_gvid"]: part["name"] for part in graph["objects"]}
    labels = {(names[edge["tail"]], names[edge["head"]]): edge["label"] for edge in graph["edges"]}
    assert wanted.items() <= labels.items()
    edges = networkx.parse_graphml(shop().to_text("graphml")).edges
    assert edges["e3_0", "e3_1"] == {"median": 420.0, "p90": 612.0}
    texts = ElementTree.fromstring(shop()[2:].to_text("svg")).iterfind(".//{*}text")
    across = {text.text: float(text.get("x")) for text in texts}
    assert across["e"] < across["7 min"] < across["f"]


@pytest.mark.parametrize("label", ["x" * 20_000, '🐋"&\\' * 5_000, "W" * 400_000], ids=len)
def test_graphviz_takes_a_label_of_any_length(label, graphviz):
    groups = {label: [[label, "z", "y"]], "other": [["z"]]}
    episode = Episode([label, "y", "z"], [(0, 1), (2, 1)])
    dot = contrasted({episode: label}, groups).to_text("dot").encode()
    done = subprocess.run([graphviz, "-Tsvg"], input=dot, capture_output=True, check=True)
    nodes = ElementTree.fromstring(done.stdout).iterfind(".//{*}g[@class='node']")
    shown = ["".join(text.text for text in node.iterfind("{*}text")) for node in nodes]
    assert not done.stderr and label in shown


def test_events_name_their_owners():
    assert shop().to_text("events").splitlines()[:9] == [
        "case,position,time,label,episode,occurrence,repeat",
        '1,0,2024-03-01 08:00:00,a,"a -> (b, c) -> d",1,0',
        '1,1,2024-03-01 08:01:00,b,"a -> (b, c) -> d",1,0',
        '1,2,2024-03-01 08:04:00,c,"a -> (b, c) -> d",1,0',
        '1,3,2024-03-01 08:09:00,d,"a -> (b, c) -> d",1,0',
        "1,4,2024-03-01 08:16:00,x,,,0",
        "1,5,2024-03-01 08:25:00,e,e -> f,1,0",
        "1,6,2024-03-01 08:36:00,f,e -> f,1,0",
        "1,7,2024-03-01 08:49:00,f,,,1",
    ]
    assert {line["episode"] for line in records(shop()[2:], "events")} == {"", "e -> f"}


def test_events_are_whole_across_blocks(monkeypatch):
    monkeypatch.setattr("epiminer_writers.events._BLOCK", 7)
    rng = random.Random(0)
    sequences = [rng.choices("abx", k=rng.randint(1, 20)) for _ in range(30)]
    result = discovered(["a -> b"], timed(sequences, 0.25, weights=np.arange(1, 31)))
    lines = records(result, "events")
    assert [(it["case"], it["weight"], it["label"], float(it["time"])) for it in lines] == [
        (str(number), str(number), label, int(place) ** 2 / 4)
        for number, sequence in enumerate(sequences, 1)
        for place, label in enumerate(sequence)
    ]
    weights = {it["occurrence"]: int(it["weight"]) for it in lines if it["occurrence"]}
    assert sum(weights.values()) == result[0].occurrences


def test_events_keep_fractions_of_a_second_and_need_no_times():
    times = np.array(["2024-03-01T08:00:00", "2024-03-01T08:00:00.25"], "M8[ns]")
    lines = records(discovered([], timed(["ab"], times=times)), "events")
    assert [line["time"][-6:] for line in lines] == ["00.000", "00.250"]
    assert discovered([], ["a"]).to_text("events").splitlines()[1] == "1,0,,a,,"


def test_events_hold_no_formula(caplog):
    lines = records(KINDS["awkward discovered"], "events")
    assert len(lines) == 3 * len(AWKWARD)
    for cell in (cell for line in lines for cell in line.values()):
        assert cell.isprintable() and (cell == "-1" or not cell.startswith(tuple("=+-@")))
    assert "ids that a spreadsheet" in caplog.text and "labels that a spreadsheet" in caplog.text


def test_events_are_refused_for_other_commands(cli):
    with pytest.raises(UsageError, match="discover"):
        KINDS["ranked"].to_text("events")
    assert "discover" in cli("run", "absent.csv", "--to", "events").stderr
