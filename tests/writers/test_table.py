import io
import random
import re
import subprocess
import sys
import unicodedata

import pytest

from epiminer_writers.wrapping import wrapped
from tests.conftest import ROOT
from tests.writers.samples import AWKWARD, of_every_kind, random_episode, ranked, ranking

KINDS = of_every_kind()
LONG = ["T02 Check confirmation of receipt", "ER Sepsis Triage", "x" * 90, "患者登记" * 9, "CRP"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def columns_taken(line):
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in line)


def test_the_look():
    assert KINDS["ranked"].to_text().splitlines() == [
        "#   episode           support  expected  combined  independence  best model",
        "1 * a -> b                  1       3.6      12.5          40.0  a | b",
        "2   a -> (b, c) -> d        1       3.6       2.0          40.0",
        "",
        "* 1 of 2 significant at 0.05, corrected over the whole search.",
    ]


def test_columns_that_do_not_apply_are_left_out():
    assert KINDS["mined"].to_text().splitlines()[0].split() == ["#", "episode", "support"]
    assert KINDS["plugin"].to_text().splitlines() == [
        "#  episode           support   lift",
        "1  a -> b                  1  0.004",
        "2  a -> (b, c) -> d        1  -0.02",
    ]


def test_it_says_when_nothing_is_significant():
    text = ranking([ranked("a -> b", score=1.0)]).to_text()
    assert "*" not in text and "None of these rows is significant at 0.05" in text
    assert ranking([], alpha=0.05).to_text() == "No episode is significant at 0.05.\n"
    assert ranking([]).to_text() == "No episodes.\n"


def test_a_summary_counts_what_each_row_absorbs():
    lines = KINDS["summary"].to_text().splitlines()
    assert [line.split()[-1] for line in lines[:3]] == ["absorbs", "2", "0"]


def test_incomplete_rows_are_marked_and_explained():
    text = KINDS["incomplete"].to_text()
    assert "incomplete: some models" in text and "incomplete: unranked" in text
    assert "scores are 0" in text


@pytest.mark.parametrize("width", [40, 60, 80, 132])
def test_it_fits_and_cuts_nothing(width):
    rng = random.Random(width)
    for _ in range(30):
        episode = random_episode(rng, rng.choices(LONG + AWKWARD, k=rng.randint(1, 7)))
        row = ranked(episode, 987654, 4321.5, 8765.5)
        text = ranking([row]).to_text(width=width)
        assert max(map(columns_taken, text.splitlines())) <= width
        body = text.split("\n", 1)[1]
        for number in "987654", "3.6", "4321.5", "8765.5":
            assert number in body
            body = body.replace(number, "")
        assert "".join(str(episode).split()) in "".join(body.split())


@pytest.mark.parametrize("result", KINDS.values(), ids=KINDS)
def test_without_a_terminal_it_takes_80_columns(result, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    assert max(map(columns_taken, result.to_text().splitlines())) <= 80


def test_a_long_episode_stays_on_one_line_above_its_numbers():
    episode = '"ER Registration" -> ("ER Triage", "ER Sepsis Triage") -> CRP'
    rows = [ranked(episode), ranked("CRP -> Leucocytes")]
    assert ranking(rows).to_text().splitlines()[1:4] == [
        '1 * "ER Registration" -> ("ER Sepsis Triage", "ER Triage") -> CRP',
        "                                            20       3.6      12.5          40.0",
        "2 * CRP -> Leucocytes                       20       3.6      12.5          40.0",
    ]


def test_without_room_for_the_models_only_freeriders_show_theirs():
    scores = {"finding": (11.0, 90.0), "freerider": (2.0, 90.0), "noise": (2.0, 2.0)}
    rows = [
        ranked(f"approve -> ship -> {label}", 9, *pair, f"approve -> ship | {label}")
        for label, pair in scores.items()
    ]
    assert re.findall(".* \\| .*", ranking(rows).to_text()) == [
        "      explained by: approve -> ship | freerider"
    ]
    assert ranking(rows).to_text(width=120).count(" | ") == 3


def test_lines_break_between_events_first():
    assert wrapped('"ER Triage" -> "IV Liquid" -> CRP', 22) == [
        '"ER Triage"',
        '  -> "IV Liquid"',
        "  -> CRP",
    ]


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_its_width_and_colour_unless_refused(no_color, monkeypatch):
    for name, value in {"TERM": "xterm", "COLUMNS": "55", "NO_COLOR": no_color}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: False)
    KINDS["awkward"].write(terminal := Terminal())
    assert ("\x1b" in terminal.getvalue()) != bool(no_color)
    plain = re.sub("\x1b\\[\\d+m", "", terminal.getvalue())
    assert plain == KINDS["awkward"].to_text(width=55)


def test_a_plain_table_loads_nothing_heavy():
    code = (
        "import sys; from epiminer import Episode, Result, Row, SequenceDatabase;"
        "from epiminer.commands.output import Writers;"
        "row = Row(Episode.parse('a -> b'), 1, {'combined': 2.0});"
        "data = SequenceDatabase.from_lists(['ab']);"
        "Result([row], data, ('combined',), output=Writers()).to_text(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "epiminer_writers.table" in loaded
    assert not {"rich", "networkx", "numba"} & set(loaded)
