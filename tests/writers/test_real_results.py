"""Every writer on what discover and contrast really give, for each kind of data."""

import csv
import io
import json
import re
from collections import Counter

import numpy as np
import pytest

import epiminer
from epiminer import EventLog
from tests.conftest import SAMPLES
from tests.writers.test_formats import NAMES

TICKETS = SAMPLES / "tickets.csv"


@pytest.fixture(scope="module")
def tickets():
    return epiminer.read(TICKETS).subset(np.arange(300))


def log_of(database, times, **more):
    labels = [database.labels[code] for code in database.events]
    return EventLog(labels, np.repeat(database.ids, database.lengths), times, **more)


def denied(database):
    return ["denied" if "deny refund" in events else "other" for events in database]


def weighted(database):
    return epiminer.read(log_of(database, database.times, weights=np.arange(len(database)) % 3 + 1))


RESULTS = {
    "plain": epiminer.discover,
    "plain times": lambda it: epiminer.discover(log_of(it, it.times.astype(np.int64) / 1e9)),
    "weights": lambda it: epiminer.discover(weighted(it)),
    "limits": lambda it: epiminer.discover(it, within="2h", ties="strict", ranker="combined"),
    "given": lambda it: epiminer.discover(it, episodes=["open -> reply", "reply -> open"]),
    "prose": lambda _: epiminer.discover(SAMPLES / "stories.txt", from_="text"),
    "groups": lambda it: epiminer.contrast(it, by=denied(it), max_size=2, ranker="combined"),
    "weighted groups": lambda it: epiminer.contrast(weighted(it), by=denied(it), max_size=2),
    "an event": lambda it: epiminer.contrast(it, by_event="hotfix", max_size=2, window=6),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_every_writer_takes_it(kind, tickets, visit):
    result = RESULTS[kind](tickets)
    written = {name: result.to_text(name) for name in NAMES}
    assert max(map(len, written["table"].splitlines())) <= 80
    assert list(json.loads(written["json"])["rows"][0])[:4] == result.columns()[:4]
    assert set(result[0].to_flat_dict()) <= set(result.columns())
    page = visit(result)
    page.eval_on_selector_all(".row", "all => all.forEach(one => one.click())")
    assert page.locator(".examples mark").count() >= len(result[0].episode)
    assert not re.search("undefined|NaN|null|None", page.inner_text("body") + written["table"])


@pytest.mark.parametrize("kind", ["plain", "weights"])
def test_the_events_add_up_to_the_rows(kind, tickets):
    result, owned = RESULTS[kind](tickets), Counter()
    for line in csv.DictReader(io.StringIO(result.to_text("events"))):
        owned[line["episode"]] += int(line.get("weight", 1))
    for row in result:
        assert owned[str(row.episode)] == row.occurrences * len(row.episode)
        assert owned[str(row.episode)] / owned.total() == pytest.approx(row.share)
    assert f"{owned.total():,} events of 24 kinds" in result.to_text("html")
    assert json.loads(result.to_text("json"))["input"]["events"] == owned.total()


def test_files_as_groups_show_no_folder(tmp_path):
    paths = [tmp_path / "private" / name / "log.txt" for name in ("early", "late")]
    for path, line in zip(paths, ("a b c\n", "b a c\n"), strict=True):
        path.parent.mkdir(parents=True)
        path.write_text(line * 50 + "c\n" * 20)
    page = epiminer.contrast(paths, by_file=True).to_text("html")
    assert "early/log.txt" in page and "private" not in page
