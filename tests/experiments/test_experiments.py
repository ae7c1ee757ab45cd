"""The paper's claims, as far as they hold, and what the commands leave behind."""

import csv
from xml.etree import ElementTree

import pytest
from scipy.stats import kendalltau

import epiminer
from tests.conftest import ROOT, SAMPLES

SMALL = "--sequences=600", "--alphabet=200"


def test_plant_gives_the_papers_table():
    tables = epiminer.experiment("plant", tail="paper").tables
    assert 40_000 <= tables["accuracy"][0]["candidates"] <= 48_000
    first, second, third, fourth = tables["top"][:4]
    assert first["episode"] == "a -> b -> c -> d"
    assert (second["episode"], second["score"]) == ("e -> f", pytest.approx(128, rel=0.03))
    assert (third["episode"], third["score"]) == ("k -> (m, n) -> l", pytest.approx(78, rel=0.03))
    assert fourth["score"] < 20


@pytest.mark.parametrize("tail", ["paper", "exact"])
def test_plant2_keeps_mixtures_and_freeriders_low(tail):
    tables = epiminer.experiment("plant2", tail=tail).tables
    kinds = {record["kind"]: record for record in tables["kinds"]}
    for kind in "mixed", "freerider":
        assert kinds[kind]["combined"] < 20 < 100 < kinds[kind]["independence"]
    # The paper's tail favours the pairs: it is normal for them, and Poisson for the triples.
    leaders = [record["kind"] for record in tables["top"] if record["ranker"] == "independence"]
    assert leaders[:8] == (6 * ["part"] + 2 * ["planted"])[:: 1 if tail == "paper" else -1]


def test_gap_keeps_the_echoes_low_while_the_pattern_fades():
    scores = epiminer.experiment("gap", tail="paper", ranker="combined").tables["scores"]
    assert [record["gap probability"] for record in scores] == [n / 20 for n in range(17)]
    assert max(record[name] for record in scores[:9] for name in ("G2", "G3")) < 10
    assert scores[0]["G1"] > scores[12]["G1"] > scores[16]["G1"] > 300


def test_compare_reports_kendalls_tau():
    findings = epiminer.experiment("compare", SAMPLES / "plant.txt", min_support=8)
    columns = epiminer.run(SAMPLES / "plant.txt", min_support=8, top="all").to_columns()
    tau = kendalltau(columns["score_combined"], columns["score_independence"]).statistic
    assert findings.tables["kendall"][0]["tau"] == pytest.approx(tau)
    assert findings.tables["rho"][0]["episode"].count("x") == 1


@pytest.mark.parametrize(
    ("arguments", "figure"),
    [
        (["plant", *SMALL, "--repeats=2"], "scores.svg"),
        (["plant2", *SMALL, "--figures=png"], "scores.png"),
        (["gap", *SMALL], "gap.svg"),
        (["compare", SAMPLES / "plant.txt", "--min-support=8"], "scatter.svg"),
    ],
)
def test_each_command_takes_a_plugin_and_writes_its_files(cli, tmp_path, arguments, figure):
    plugin = ROOT / "tests" / "core" / "plugin_system" / "restated.py"
    rankers = "--plugin", plugin, "--ranker", "restated", "--ranker", "combined"
    done = cli("experiment", *arguments, *rankers, "-o", "out")
    assert done.returncode == 0, done.stderr
    assert "restated" in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 80
    tables = [list(csv.reader(p.read_text().splitlines())) for p in tmp_path.glob("out/*.csv")]
    assert any("restated" in row for table in tables for row in table)
    picture = (tmp_path / "out" / figure).read_bytes()
    assert picture.startswith(b"\x89PNG") or ElementTree.fromstring(picture).tag.endswith("svg")


def test_recovery_counts_what_each_method_finds():
    options = {"sequences": 600, "plant": "a -> b -> c:60", "ranker": "independence", "repeats": 2}
    findings = epiminer.experiment("recovery", "plant2", **options)
    found = {
        (r["seed"], r["method"]): (r["found"], r["false"]) for r in findings.tables["recovery"]
    }
    assert found[1, "discover"] == found[1, "summarize"] == (1, 0)
    assert sum(found[1, "run --ranker independence"]) == 1
    assert "2 of 2 (100%)" in repr(findings)
