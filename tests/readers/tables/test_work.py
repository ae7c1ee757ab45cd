"""When each event's work began and ended."""

import logging
import random

import numpy as np
import pytest

import epiminer

TRANSITIONS = "case,event,lifecycle,time\n"
ENDS = "case,event,start_time,end_time\n"


def spans(database):
    labels = [label for sequence in database for label in sequence]
    return [(label, *pair) for label, pair in zip(labels, database.work.tolist(), strict=True)]


def paired_one_by_one(rows):
    found, waiting = [], {}
    for case, label, step, time in sorted(rows, key=lambda row: (row[3], row[2] != "start")):
        queue = waiting.setdefault((case, label), [])
        if step == "start":
            queue.append(time)
        elif step == "complete" or (step == "ate_abort" and queue):
            found.append((case, label, queue.pop(0) if queue else time, time))
        elif not step:
            found.append((case, label, time, time))
    return found + [(*key, time, time) for key, queue in waiting.items() for time in queue]


@pytest.mark.parametrize("seed", range(20))
def test_each_end_closes_the_oldest_open_start(seed, save):
    draw = random.Random(seed)
    steps = 3 * ["start", "complete"] + ["ate_abort", "schedule", ""]
    rows = [("x", "a", "start", 1), ("x", "a", "complete", 1), ("x", "b", "complete", 1)]
    rows += [(*map(draw.choice, ("xyz", "ab", steps)), draw.randrange(12)) for _ in range(40)]
    text = TRANSITIONS + "\n".join(",".join(map(str, row)) for row in rows)
    database = epiminer.read(save(text), lifecycle="once", ties="shuffle")
    cases = np.repeat(database.ids, database.lengths).tolist()
    found = [(case, *span) for case, span in zip(cases, spans(database), strict=True)]
    assert sorted(found) == sorted(paired_one_by_one(rows))
    assert (database.times == database.work[:, 1]).all()


def test_discover_takes_one_event_an_activity_and_says_so(save, caplog, warned):
    path = save(TRANSITIONS + "1,a,start,1\n1,a,complete,3\n1,b,start,7\n1,b,complete,8\n")
    with caplog.at_level(logging.INFO, "epiminer"):
        assert spans(epiminer.discover(path).database) == [("a", 1, 3), ("b", 7, 8)]
    assert "4 rows make 2 events" in caplog.text
    assert "lifecycle" not in warned()
    assert len(epiminer.discover(path, lifecycle="all").database.events) == 4
    assert len(epiminer.read(path).events) == 4
    assert "--lifecycle complete" in warned()
    for step in "start", "complete":
        assert spans(epiminer.read(path, lifecycle=step)) == [("a", 1, 3), ("b", 7, 8)]


def test_an_activity_with_only_other_transitions_stays(read):
    text = TRANSITIONS + "1,a,schedule,1\n1,a,complete,2\n1,b,withdraw,3\n1,c,ate_abort,4\n"
    assert read(text, lifecycle="once") == {"1": ["a", "b", "c"]}


def test_an_unknown_transition_is_said(read, warned):
    text = TRANSITIONS + "1,a,strat,1\n1,a,suspend,2\n1,a,complete,3\n"
    assert read(text, lifecycle="once") == {"1": ["a"]}
    assert "1 row with a transition that is no start or end: 'strat'" in warned()


def test_unused_starts_are_said_if_they_differ(read, warned):
    head = "case,event,start_timestamp,time:timestamp\n"
    read(head + "1,a,1,2\n")
    assert "--time 'start_timestamp' --end 'time:timestamp'" in warned()
    read(head + "1,a,1,2\n", end="none")
    read(head + "1,a,2,2\n")
    assert "--end" not in warned()


def test_work_stays_with_its_event(save):
    first = save(ENDS + "2,c,50,51\n1,b,9,12\n1,x,5,6\n1,a,1,4\n", "first")
    second = save(ENDS + "1,d,20,22\n", "second")
    database = epiminer.read([first, second], time="start_time", end="end_time", ignore="x")
    assert spans(database) == [("a", 1, 4), ("b", 9, 12), ("d", 20, 22), ("c", 50, 51)]
    assert spans(database.subset(np.array([1]))) == [("c", 50, 51)]
    assert spans(epiminer.read(database, ignore="b"))[:2] == [("a", 1, 4), ("d", 20, 22)]


def test_faulty_ends_are_said(save, warned, refusal):
    text = ENDS + "1,a,1,4\n1,b,5,\n1,c,7,6\n1,d,8,9\n"
    database = epiminer.read(save(text), end="end_time")
    assert spans(database) == [("a", 1, 4), ("b", 5, 5), ("c", 7, 7), ("d", 8, 9)]
    said = warned()
    assert "no readable time in 1 row (first: line 3)" in said
    assert "an end before the start in 1 row (first: line 4)" in said
    assert "--time the start" in refusal(ENDS + "1,a,1,4\n", time="end_time", end="start_time")
    assert "how long it took" in refusal(ENDS + "1,a,2024-03-05,4\n", end="end_time")
    assert "name it with --time" in refusal(text, time="none", end="end_time")


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [("2024-03-05 23:00", "01:00", 2), ("28/02/2023 10:00", "01/03/2023 10:00", 24)],
)
def test_an_end_is_read_in_the_light_of_its_start(start, end, hours, save):
    work = epiminer.read(save(f"{ENDS}1,a,{start},{end}\n"), end="end_time").work
    assert work[0, 1] - work[0, 0] == np.timedelta64(hours, "h")
