"""Models that the first release with `learn` stored. Never write those files again."""

import io
from pathlib import Path

import epiminer
from tests.checking.conftest import gist
from tests.conftest import SAMPLES

STORED = Path(__file__).with_name("stored_v1")


def test_a_model_of_cases():
    rows = (SAMPLES / "claims.csv").read_text().replace("C1005,approve", "C1005,bribe")
    rows = "".join(line for line in rows.splitlines(True) if not line.startswith("C1006,register"))
    result = epiminer.check(io.StringIO(rows), STORED / "cases.json")
    assert "print file" not in result.database.labels
    found = {row.case: {(reason.kind, reason.label) for reason in row.reasons} for row in result}
    assert ("new", "bribe") in found["C1005"]
    assert ("missing", "register") in found["C1006"]
    assert ("late", "pay") in found["C1342"]
    assert result.flagged <= 2 + result.expected
    assert len(result.routines[0].steps) == 8


def test_a_model_of_a_stream():
    words = "abcde", "abcadbecde", "abcde", "abde", "abcde"
    labels = [label for word in words for label in (*word, *"xyxzxy")]
    result = epiminer.check(
        epiminer.EventLog(labels, None, range(len(labels))), STORED / "stream.json"
    )
    assert result.tallies["occurrence"].checked == 6
    assert [gist(row) for row in result if row.unit == "occurrence"] == [[("missing", "c", 40)]]


def test_a_model_of_a_raw_log():
    messages = "Accepted key for zed from 10.1.1.1", "session opened", "session closed"
    lines = [
        f"Mar  2 09:{number:02}:00 gate sshd[{number}]: {message}"
        for number in range(1, 21)
        for message in messages
        if (number, message) != (7, "session opened")
    ]
    result = epiminer.check(io.StringIO("\n".join(lines)), STORED / "log.json")
    assert [(row.case, gist(row)) for row in result] == [("7", [("missing", "session opened", 1)])]
