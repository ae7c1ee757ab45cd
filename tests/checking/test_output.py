"""The writers of `check`, and the two commands."""

import csv
import io
import json
import pickle

import pytest

import epiminer
from epiminer.testing import check_plugin
from epiminer_writers.spreadsheets import Csv
from tests.checking.conftest import timed


@pytest.fixture(scope="module")
def result(chain):
    return epiminer.check(timed("abcde", "abde", *25 * ["abcxdeq"], "abcde", step=5), chain)


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_stored_formats_hold_every_row_and_the_table_twenty(result):
    document = json.loads(result.to_text("json"))
    assert (document["format"], document["checked"], document["flagged"]) == (
        "epiminer-check",
        28,
        26,
    )
    assert document["rows"] == [*map(json.loads, result.to_text("jsonl").splitlines())]
    assert list(document["rows"][0]) == ["case", "index", "score", "p", "reasons"]
    assert list(document["rows"][0]["reasons"][0]) == [
        "kind",
        "label",
        "position",
        "routine",
        "text",
    ]
    assert [row["score"] for row in document["rows"]] == sorted(
        (row.score for row in result), reverse=True
    )
    text = result.to_text()
    parts = (
        "26 of 28 cases",
        "Commonest reasons",
        "What differs overall",
        "Oddest first",
        "and 6 more",
    )
    assert sorted(parts, key=text.index) == list(parts)
    assert "more" not in result[:].to_text()
    assert max(map(len, result.to_text(width=40).splitlines())) <= 40


def test_csv_and_the_frame_have_a_line_for_each_reason(result):
    lines, frame = table(result.to_text("csv")), result.to_pandas()
    assert [line["text"] for line in lines] == [it.text for row in result for it in row.reasons]
    assert list(frame.columns) == list(lines[0])
    assert frame["position"].tolist() == [int(line["position"]) for line in lines]
    assert list(result[:0].to_pandas().columns) == list(frame.columns)


def test_events_are_marked(result):
    lines = [line for line in table(result.to_text("events")) if line["case"] in set("012")]
    assert "".join(line["flagged"] for line in lines) == "00000" + "1111" + "1111111"
    assert "".join(line["occurrence"] or "-" for line in lines) == "11111" + "2222" + "333-33-"
    marks = [(line["case"], line["label"], line["kind"]) for line in lines if line["text"]]
    assert marks == [("1", "d", "missing"), ("2", "x", "new"), ("2", "q", "new")]


def test_a_row_has_what_a_picture_needs(result):
    row = pickle.loads(pickle.dumps(result)).filter(lambda row: row.case == "1")[0]
    assert row.occurrences == ((0, (0, 1, 2, 3, 4), (0, 1, None, 2, 3)),)
    assert result.routines[0].steps[row.reasons[0].step] == "c"
    assert row.times.tolist() == [1000, 1005, 1010, 1015]


@pytest.mark.parametrize("to", ["table", "csv", "json", "jsonl", "events"])
def test_users_text_stays_text(to):
    labels = ["=a", "+b", "@c", "\x1b[2Jd"]
    data = {"=1+1": labels[1:], "\x1b[0m": [*labels, "-x;=1", "<script>"]}
    result = epiminer.check(data, 200 * [labels], episode=epiminer.Episode.serial(labels))
    text = result.to_text(to)
    assert len(result) == 2
    assert "\x1b" not in text
    assert "<script>" not in result._repr_html_()
    if to in ("csv", "events"):
        assert not any(
            cell.startswith(tuple("=+-@")) for line in table(text) for cell in line.values()
        )


class Old(epiminer.Writer):
    """From before there was a check."""

    name = "old"

    def write(self, result, out):
        out.write(f"{len(result.episodes)}\n")


class OldCsv(Csv):
    name = "old-csv"

    def write(self, result, out):
        super().write(result[:1], out)


class New(Old):
    """It lets a label through."""

    def write_check(self, result, out):
        out.writelines(f"{row.events}{row.reasons[0].label}" for row in result)


@pytest.mark.parametrize("writer", [Old, OldCsv, "dot", "matrix"])
def test_a_writer_of_patterns_is_refused_and_the_file_stays(result, writer, tmp_path):
    (path := tmp_path / "out").write_text("before")
    with pytest.raises(epiminer.UsageError, match="writes patterns, and check gives cases"):
        result.write(path, writer)
    assert path.read_text() == "before"
    assert epiminer.mine(["ab", "ab"], min_support=2).to_text(writer)


def test_a_writer_of_cases_is_tried_on_them():
    with pytest.raises(epiminer.PluginError, match="escape code through"):
        check_plugin(New)


def test_the_commands(cli, tmp_path):
    (tmp_path / "normal.txt").write_text(200 * "a b c d\n")
    (tmp_path / "new.txt").write_text("a b c d\n\na b d\nd\n")
    done = cli("learn", "normal.txt", "-o", "normal.json", "--episode", "a -> b -> c -> d")
    assert (done.returncode, done.stdout) == (0, "")
    assert "Learnt 1 routine, from 200 cases" in done.stderr
    model = (tmp_path / "normal.json").read_text()
    done = cli(*["check", "new.txt", "--against", "-", "--exit-code", "--to", "jsonl"], input=model)
    rows = [*map(json.loads, done.stdout.splitlines())]
    assert (done.returncode, {(row["case"], row["index"]) for row in rows}) == (
        3,
        {("3", 1), ("4", 2)},
    )
    assert cli(*["check", "normal.txt", "--against", "normal.json", "--exit-code"]).returncode == 0
    done = cli(*["check", "absent.txt", "--to", "svg"])
    assert (done.returncode, "check gives cases" in done.stderr) == (2, True)
