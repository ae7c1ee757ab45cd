import numpy as np
import pytest

import epiminer
from epiminer import Episode, Routine, SequenceDatabase
from epiminer.discovery.findings.ranking import Finding, in_order, without_leftovers
from epiminer.discovery.findings.traces import walks_of


def rows_of(*groups):
    """Each group of equal cases is wholly owned by one pattern."""
    database = SequenceDatabase.from_lists(case for cases in groups for case in cases)
    findings, start = [], 0
    for cases in groups:
        episode, size = Episode.serial(cases[0]), len(cases) * len(cases[0])
        places = np.arange(start, start := start + size).reshape(len(cases), -1)
        walks = walks_of(episode, places, database)
        findings.append(Finding.of(Routine.of(episode), walks, 1, database))
    kept = in_order(without_leftovers(findings, database))
    return ["".join(it.routine.steps) + "*" * (it.parent is not None) for it in kept]


@pytest.mark.parametrize(
    ("other", "rows"),
    [
        (10 * ["bd"], ["abcde"]),
        (10 * ["abde"], ["abcde", "abde*"]),
        (10 * ["db"], ["abcde", "db*"]),
        (10 * ["bx"], ["abcde", "bx"]),
        (150 * ["bd"], ["abcde", "bd*"]),
    ],
    ids=["a fragment", "a slip", "another order", "a label of its own", "commoner alone"],
)
def test_only_what_mops_up_is_left_out(other, rows):
    assert rows_of(other, 100 * ["abcde"]) == rows


def test_what_is_left_out_is_unexplained_and_said(shared):
    result = epiminer.discover(shared / "data/logs/helpdesk.xes.gz", plain=True)
    assert any(remark.startswith("Left out: ") for remark in result.remarks)
    assert result.cover.share == pytest.approx(np.mean(result.cover.owners >= 0))
    assert result.cover.share == pytest.approx(sum(row.share for row in result))
