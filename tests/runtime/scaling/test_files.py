import io
import logging
import os
import random
import weakref

import pytest

import epiminer
from epiminer.runtime.scaling import case_ids
from epiminer.runtime.scaling.sampling import sample_of
from tests.runtime.scaling.logs import cases, parts_of, sampled, write_orders


def listed(database, number, shared):
    return cases(database)


def read_each(paths, **options):
    with parts_of(paths, each_file=True, **options) as parts:
        return list(parts.each("Reading", listed, None))


@pytest.mark.parametrize("jobs", [None, 3])
def test_outcomes_come_in_the_order_of_the_files(tmp_path, jobs):
    paths = write_orders(tmp_path, [900, *20 * [2]])
    assert read_each(paths, jobs=jobs) == [cases(epiminer.read(path)) for path in paths]


def test_one_file_is_held_at_a_time(tmp_path):
    alive = weakref.WeakSet()

    def count(database, number, shared):
        alive.add(database)
        return len(alive)

    with parts_of(write_orders(tmp_path, 6 * [3]), each_file=True) as parts:
        assert set(parts.each("Reading", count, None)) == {1}


def test_names_are_those_that_the_user_gave(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "a.txt", "b.txt":
        (tmp_path / name).write_text("Whales swim far.")
    (tmp_path / "stop").write_text("swim")
    paths, options = ["a.txt", tmp_path / "b.txt"], {"from_": "text", "stop_words": "stop"}
    wanted = epiminer.read(paths, **options)
    found = sampled(paths, 100, each_file=True, **options).database
    assert (cases(found), found.sources) == (cases(wanted), wanted.sources)


def test_the_first_bad_file_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = [path.name for path in write_orders(tmp_path, 5 * [3])]
    (tmp_path / "2.csv").write_text("case,event,time\n1,a,1\n1,\0,2\n")
    (tmp_path / "3.csv").write_text("")
    with pytest.raises(epiminer.InputError, match=r"^2\.csv, line 3"):
        read_each(paths, jobs=3)
    with pytest.raises(epiminer.InputError, match=r"^5\.csv: there is no such file"):
        read_each([*paths, "5.csv"])
    with pytest.raises(epiminer.UsageError, match=r"^0\.csv: the times are plain"):
        read_each(paths, within="1h")


def test_times_of_two_kinds_are_refused(tmp_path):
    paths = write_orders(tmp_path, [3, 3])
    paths[1].write_text("case,event,time\n1,a,2024-01-01\n")
    with pytest.raises(epiminer.InputError, match=r"1\.csv has dates, but .*0\.csv has plain"):
        read_each(paths)


@pytest.mark.parametrize("data", [[["a", "b"]], io.StringIO("a b"), [], {"a": ["b"]}, "-"])
def test_what_is_no_file_is_refused(data):
    with pytest.raises(epiminer.UsageError, match="--each-file needs"):
        read_each(data)


def test_a_pipe_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(epiminer.UsageError, match=r"unlike .*pipe; save that"):
        read_each([tmp_path / "pipe"])


def test_an_option_that_no_file_takes_is_refused(tmp_path):
    with pytest.raises(epiminer.UsageError, match="--stop-words belongs to"):
        read_each(write_orders(tmp_path, [3, 3]), stop_words="none")


def test_like_messages_are_told_once_and_only_in_the_first_pass(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    for number in range(4):
        rows = (number + 2) * f"{number},a,1\n" + f"{number}0,b,2\n{number}0,c,3"
        (tmp_path / f"{number}.csv").write_text(f"case,event,time\n{rows}")
    paths = sorted(os.listdir())
    with caplog.at_level(logging.INFO, "epiminer"), parts_of(paths, each_file=True) as parts:
        for _ in range(2):
            list(parts.each("Reading", listed, None))
    starts = (
        "Read 0.csv as csv",
        "0.csv: 1 event at the same",
        "3 more files",
        "Read 4 files in all",
    )
    assert len(caplog.messages) == len(starts)
    assert all(map(str.startswith, caplog.messages, starts))
    assert parts.census.warnings == caplog.messages[1:3]


def write_cases(path, names):
    rows = (f"{name},a,{time}" for time, name in enumerate(names))
    path.write_text("\n".join(["case,event,time", *rows]))
    return path


@pytest.mark.parametrize(
    ("shared", "is_seen"),
    [("nothing", False), ("the case at the cut", True), ("a fifth, all in the middle", True)],
)
def test_a_case_in_two_files_is_warned_of(tmp_path, monkeypatch, caplog, shared, is_seen):
    monkeypatch.setattr(case_ids, "_OF_EACH_SORT", 50)
    first, second = [f"a{n}" for n in range(1000)], [f"b{n}" for n in range(1000)]
    if shared == "the case at the cut":
        first.append(second[0])
    elif is_seen:
        second[400:600] = first[400:600]
    read_each([write_cases(tmp_path / "1.csv", first), write_cases(tmp_path / "2.csv", second)])
    assert ("1.csv and in " in caplog.text) == is_seen


def test_the_ids_that_are_remembered_are_bounded(monkeypatch):
    monkeypatch.setattr(case_ids, "_REMEMBERED", 2)
    ids = case_ids.CaseIds()
    for file, name in enumerate("abcac"):
        ids.add(str(file), [name])
    assert "at least 1 time ('c' is in 2 and in 4)" in ids.warnings()[0]


def test_raw_logs_get_one_set_of_templates(tmp_path):
    rng = random.Random(0)
    users = [["ann"], ["ann", "bob", "eve", "joe", "kim", "lea", "max", "ned", "oli", "pam"]]
    paths = [tmp_path / "1.log", tmp_path / "2.log"]
    for day, (path, names) in enumerate(zip(paths, users, strict=True), 1):
        messages = [
            rng.choice([f"session opened for user {rng.choice(names)} by login", f"disk {n} full"])
            for n in range(60)
        ]
        lines = (f"2024-03-0{day} 10:{n:02}:00 INFO {text}" for n, text in enumerate(messages))
        path.write_text("\n".join(lines))
    wanted = epiminer.read(paths, from_="log")
    assert epiminer.read(paths[0], from_="log").labels != wanted.labels
    with parts_of(paths, each_file=True, from_="log") as parts:
        sample = sample_of(parts, 1000, 0)
        later = list(parts.each("Counting", listed, None))
    assert cases(sample.database) == cases(wanted) == later[0] | later[1]
    assert sample.database.templates == wanted.templates
    assert set(sample.label_counts) == set(wanted.labels)
