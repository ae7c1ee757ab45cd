"""Raw logs from the file to cases: entries, ids, access logs, and what is no log."""

import random
import re
import shlex
from collections import Counter
from pathlib import Path

import pytest

import epiminer
from epiminer_readers.logs.entries import Entries
from epiminer_readers.logs.layouts import layouts_of
from epiminer_readers.logs.paths import path_label

SAMPLES = Path(__file__).parent / "samples"
VISITS = {f"192.0.2.{number}": ["/", "/cart", "/pay"] for number in (1, 2, 3)}
SYSTEMS = ["Apache", "BGL", "HDFS", "Hadoop", "HealthApp", "Linux", "OpenSSH", "Spark"]


def stamped(*messages):
    return "".join(f"2024-03-05 10:00:00 INFO {message}\n" for message in messages)


def test_a_trace_belongs_to_the_line_above_it(read, block_size, monkeypatch):
    monkeypatch.setattr("epiminer_readers.logs.entries._BLOCK", 1)
    path, steps = SAMPLES / "stack-trace.log", ["Cart <*> loaded", "Charge failed", "Retry queued"]
    found = read(path, extract=r"request=req-\d+", case="request")
    assert found == {f"req-{number}": steps for number in range(3)}
    found = read(path, extract=r"why=Exception: (.*)", case="thread", event="why")
    assert found == {f"req-{number}": ["no card"] for number in range(3)}


def test_a_time_inside_a_trace_starts_no_entry(read):
    trace = "Caused by: Expired: valid until 2024-03-01 09:00:00\n  since 2024-03-01 09:00:00\n\n"
    assert read(stamped("Login failed") + trace + stamped("Retry queued")) == {
        "1": ["Login failed", "Retry queued"]
    }


def test_a_message_may_start_on_the_next_line(read):
    lines = stamped("\n  Cart 1 loaded", "\n  Charge failed", "")
    assert read(lines, from_="log") == {"1": ["Cart <*> loaded", "Charge failed", "(no message)"]}


def test_lines_before_the_first_entry_are_counted(read, warned):
    assert read("\tat shop.Pay.run(Pay.java:1)\n\n" + stamped("Job done")) == {"1": ["Job done"]}
    assert "left out 1 line before the first entry, which is line 3" in warned()


def test_lines_without_the_id_are_counted(read, warned):
    lines = stamped("Job 1 started", "Disk checked", "Job 1 done")
    assert list(read(lines, extract=r"job=Job (\d+)", case="job")) == ["1"]
    assert "left out 1 row with no case in 'job' (first: line 2)" in warned()


def test_lines_of_one_second_keep_their_order_unless_asked(save):
    steps = ["Opened", "Checked", "Closed"]
    path = save(stamped(*(f"[{pid}] {step}" for pid in range(60) for step in steps)))
    database = epiminer.read(path, case="pid")
    assert (set(database), database.warnings) == ({tuple(steps)}, ())
    assert str(epiminer.discover(path, case="pid")[0].episode) == "Opened -> Checked -> Closed"
    for data, options in (path, {"case": "pid"}), (database, {}):
        assert len(set(epiminer.read(data, ties="shuffle", **options))) > 1
        assert epiminer.read(data, ties="strict", **options).matching.strict_ties


@pytest.mark.parametrize(
    "spelling",
    ["[{}] {}", "{1} for blk_-{0}", "{1} order_id={0} size=3", "{1} in session {0}.", "[r-{}] {}"],
)
def test_the_suggested_options_give_the_cases(spelling, save, read, warned):
    steps = ["Cart loaded", "Charge failed", "Retry queued"]
    path = save(stamped(*(spelling.format(700 + n, step) for step in steps for n in range(5))))
    read(path)
    advice = re.search(r"for cases, add (.*?) \(5 cases in 100% of 15 lines\)", warned())
    words = shlex.split(advice[1])
    cases = read(path, **{flag[2:]: it for flag, it in zip(words[::2], words[1::2], strict=True)})
    assert [len(case) for case in cases.values()] == [3] * 5
    assert not warned()


def test_a_number_that_never_recurs_is_not_suggested(read, warned):
    read(stamped(*(f"Sent job {n}" for n in range(9))))
    assert "if the lines have an id, give --extract" in warned()


@pytest.mark.parametrize(
    ("name", "options"),
    [("access.log", {}), ("iis.log", {}), ("iis.log", {"case": "c-ip", "event": "cs-uri-stem"})],
)
def test_a_web_log_gives_paths_by_address(name, options, read, warned):
    assert read(SAMPLES / name, **options) == VISITS
    assert not warned()


def test_an_access_log_has_the_columns_of_its_requests(read):
    lines = (
        'shop:443 2001:db8::1 - ann [05/Mar/2024:10:00:10 +0100] "POST /a/17?x HTTP/2" 302 -\n'
        '192.0.2.1 - - [05/Mar/2024:09:00:09 +0000] "-" 408 0 "-" "A \\"b\\""\n'
    )
    assert read(lines, case="none", event=["event", "status"]) == {
        "1": ["(no path)+408", "/a/<*>+302"]
    }
    assert read(lines, where="user=ann", event="method") == {"2001:db8::1": ["POST"]}


@pytest.mark.parametrize(
    ("target", "label"),
    [
        ("/api/v2/orders/1041/step2?full=1", "/api/v2/orders/<*>/step2"),
        ("/img/a81f3.png", "/img/<*>.png"),
        ("/u/0b9c2a1e-7d3f-4c1a-9e2b-5f6a7b8c9d0e/", "/u/<*>/"),
        ("/oauth2/done;jsessionid=A1", "/oauth2/done"),
        ("/my%20page/song.mp3", "/my%20page/song.mp3"),
        ("/order-1041", "/<*>"),
    ],
)
def test_ids_in_paths_are_masked(target, label):
    assert path_label(target) == label


def test_w3c_fields_may_change_within_a_file(read, refusal):
    lines = (
        "#Fields: date time c-ip cs-uri-stem\n2024-03-05 10:00:00 a /item/12\n"
        '#Fields: cs(Agent) cs-uri-stem c-ip time date\n"A b" /pay a 10:00:01 2024-03-05\n'
    )
    assert read(lines) == {"a": ["/item/<*>", "/pay"]}
    assert "line 5: it has 6 cells, but #Fields: names 5" in refusal(lines + "A b / a 1 2\n")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,case,event\n2024-03-05 10:00:00,a,log in now\n", {}),
        ("time|case|event\n2024-03-05 10:00:00|a|log in now\n", {}),
        ("Day\tLevel\tStep\n" + "2024-03-05 10:00:00\tINFO\tlog in now\n" * 3, {"event": "Step"}),
        ("time user event\n1709632801 ann log-in\n", {}),
        ("2024-03-05 10:00:00\ta\tlog in now\n" * 3, {"time": 1, "case": 2, "event": 3}),
        ("2024-03-05 10:00:00,a,log in now\n" * 3, {}),
        ("2024-03-05T10:00:00,2024-03-05T10:00:09,front door open\n" * 3, {}),
        ("INFO WARN INFO ERROR\nWARN INFO\n", {}),
        ("1709632801 1709632802\n1709632801 5\n", {}),
        ("We met at 10:00:00 and left.\nThen we went home.\n", {}),
    ],
    ids=range(10),
)
def test_tables_and_sequences_are_no_logs(text, options, save):
    try:
        assert epiminer.read(save(text), **options).sources[0]["format"] != "log"
    except epiminer.InputError as error:
        assert "--event" in str(error)


def test_a_log_whose_lines_all_differ_is_refused_early(refusal, read, monkeypatch):
    draw = random.Random(0)
    words = ["".join(draw.choices("ghijklmnop", k=6)) for _ in range(3600)]
    lines = stamped(*(" ".join(words[at : at + 3]) for at in range(0, 3600, 3)))
    assert "1,200 of them have 1,200 templates" in refusal(lines)
    monkeypatch.setattr("epiminer.core.files.source._BLOCK", 10_000)
    with monkeypatch.context() as patch:
        patch.setattr("epiminer_readers.logs.layouts._SUSPICIOUS", 300)
        assert re.search(r"alike: \d{3} of them", refusal(lines))
        assert len(read(lines, extract="kind=INFO (.)", event="kind")["1"]) == 1200
    monkeypatch.setattr("epiminer.core.templates.templates._FIRST_TRIAL", 100)
    monkeypatch.setattr("epiminer_readers.logs.entries._BLOCK", 1)
    assert re.search(r"alike: \d{3} of them.*--extract 'kind=REGEX' --event kind", refusal(lines))


def test_colours_and_hard_spaces_change_nothing(read):
    assert read("\x1b[1m" + (SAMPLES / "iis.log").read_text()) == VISITS
    assert read("3/25/2024\xa010:00:01\u202fPM INFO Job\xa0done\n") == {"1": ["Job done"]}


def test_a_live_log_is_read_as_far_as_it_went(save):
    path = save(stamped("Job done") * 3)
    with epiminer.Source(path) as source:
        entries = Entries(source, layouts_of(source))
        path.write_text(stamped("Job done") * 500)
        assert sum(len(block.starts) for block in entries.blocks()) == 3
        path.write_text(stamped("Job done"))
        with pytest.raises(epiminer.InputError, match="became shorter"):
            list(entries.blocks())


@pytest.mark.parametrize("piece", ["[", '"', "a.", "a/", "0:", "1 ", 'k="', "\\", "a-", " ", "=>"])
def test_no_pattern_backtracks_on_a_long_line(piece, read):
    """A quadratic pattern would take minutes here."""
    long = piece * (150_000 // len(piece)) + "!"
    request = f'192.0.2.1 - - [05/Mar/2024:10:00:10 +0000] "GET /{long}'
    lines = f"{stamped(long, 'k=v ' + long)}{request}\n{long}\n{stamped('Job done')}"
    assert "Job done" in read(lines, from_="log")["1"]
    assert len(path_label(long)) > 0


@pytest.mark.parametrize("seed", range(6))
def test_garbled_lines_are_read_or_refused(seed, save):
    draw = random.Random(seed)
    files = [path.read_bytes() for path in sorted(SAMPLES.iterdir())]
    files.append(
        b"[ 1.500] a b\n1709632801 x INFO y z\n23:59:59 INFO [t] z\n13/13/13 10:00:00|a|b c\n"
        b'<3>1 Feb 29 10:00:00 h p[1]: \xc3\xa9\nts=2024-03-05T10:00:00+01:00 msg="a b"\n'
    )
    pieces = [*(bytes([byte]) for byte in b'\n\t []":|=9-#\\'), b"\xc3\xa0", b"\x1b[0m", b"<*>"]
    read = 0
    for _ in range(25):
        lines = draw.choice(files).splitlines(keepends=True) + draw.choice([[], files[-1:]])
        text = bytearray(b"".join(lines[draw.choice([0, 0, 3]) :][: draw.randint(1, 30)]))
        for _ in range(draw.choice([1, 5, 40])):
            at = draw.randrange(len(text) + 1)
            text[at : at + draw.choice([0, 1, 9])] = draw.choice([b"", *pieces])
        try:
            database = epiminer.read(save(bytes(text)), from_=draw.choice([None, "log", "log"]))
        except (epiminer.InputError, epiminer.UsageError):
            continue
        read += 1
        assert all(database.labels)
    assert read > 10


@pytest.mark.parametrize("system", SYSTEMS)
def test_real_logs_are_grouped_right_in_any_order(system, shared, save):
    path = shared / "data" / "raw" / f"{system}.log"
    kinds = path.with_suffix(".kinds").read_text().split()
    lines = path.read_text().splitlines()
    order = random.Random(0).sample(range(len(lines)), len(lines))
    database = epiminer.read(path, case="none", time="none")
    of_kind, of_label = Counter(kinds), Counter(database[0])
    pairs = Counter(zip(kinds, database[0], strict=True))
    assert sum(n for (k, t), n in pairs.items() if of_kind[k] == n == of_label[t]) >= 0.95 * 2000
    shuffled = save("\n".join(lines[number] for number in order))
    assert epiminer.read(shuffled, case="none", time="none")[0] == tuple(
        map(database[0].__getitem__, order)
    )
    assert len(epiminer.read(path, case="none").times) == 2000
