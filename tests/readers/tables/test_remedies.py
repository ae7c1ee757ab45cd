"""Labels that look wrong are said, and what a message advises gives the right sequences."""

import json
import re
import shlex
from pathlib import Path

import pytest

import epiminer

EXPORTS = Path(__file__).parents[1] / "exports"


def log(labels):
    cells = (label.replace('"', '""') for label in labels)
    return "case,event,time\n" + "".join(f'{n % 2},"{it}",{n}\n' for n, it in enumerate(cells))


def told(data, **options):
    try:
        return "\n".join(epiminer.read(data, **options).warnings)
    except epiminer.EpiminerError as error:
        return str(error)


@pytest.mark.parametrize(
    ("labels", "said"),
    [
        (["2024-03-05", "a", "2024-03-06 10:00"], "are dates or times, such as '2024-03-05'"),
        (["10:00", "11:30"], "are dates or times"),
        ([str(n * 1.5) for n in range(9)], "numbers that hardly recur"),
        (['{"kind": "a"}', "{'kind': 'b'}"], "whole objects as text"),
        (['["a", "b"]', '["b", "c"]'], "whole sequences"),
        (9 * ["-"], "are all '-'"),
        ([f"user u{n} came" for n in range(60)], "hardly recur: 60 events have 60.*--templates"),
        (3 * ["4624", "4672", "4634"], "^$"),
        (list("abcdefghijkl"), "^$"),
    ],
)
def test_labels_that_look_wrong(labels, said, save):
    assert re.search(said, told(save(log(labels)), event="event"))


STEPS = [{"case": n // 2, "time": n, "body": [{"kind": "ab"[n % 2]}]} for n in range(4)]
MESSAGES = "case,time,message\n" + "".join(
    f"{n // 2},{n},{['got', 'sent'][n % 2]} {n}\n" for n in range(4)
)


@pytest.mark.parametrize(
    ("data", "options", "before", "first"),
    [
        (EXPORTS / "date-per-status.csv", {}, "that is ", "Backlog,Doing,Review,Done"),
        (EXPORTS / "status-lifecycle.csv", {}, "; give ", "check-in,surgery"),
        (EXPORTS / "start-and-end.csv", {}, "waiting with ", "prepare,check,ship"),
        (EXPORTS / "start-and-end.csv", {"time": 4}, "waiting, give ", "prepare,check,ship"),
        (log(2 * ['{"kind": "a"}'] + 2 * ['{"kind": "b"}']), {}, "as in ", "a,b"),
        (
            json.dumps([{"steps": STEPS[:2]}, {"steps": STEPS[2:]}]),
            {"event": "body"},
            "as in ",
            "a,b",
        ),
        (MESSAGES, {}, "free text, give ", "got <*>,sent <*>"),
    ],
    ids=range(7),
)
def test_the_advice_works(data, options, before, first, save):
    data = save(data) if isinstance(data, str) else data
    message = told(data, **options)
    advice = re.split(r", or |\. The |\n", message.partition(before)[2])[0]
    for flag in f" {advice}".split(" --")[1:]:
        name, *value = shlex.split(flag)
        options = options | {name.replace("-", "_"): value[0] if value else True}
    database = epiminer.read(data, **options)
    assert ",".join(database[0]) == first
    assert database.warnings == ()


def test_times_that_pass_for_labels(save):
    assert "column 2 rises as times do" in told(save("3;1\n1 3;2\n2;4\n3;9\n1 3;10\n2;12\n"))
    serials = save("id,a,b\n" + "".join(f"{n},{45350 + n},{45360 + n}\n" for n in range(4)))
    assert "--time-format excel" in told(serials, events="a..b")
    assert list(epiminer.read(serials, events="a..b", time_format="excel")) == 4 * [("a", "b")]


def test_a_date_for_each_step(save, warned):
    text = "id,open,work,done\nA,30/03/2024,02/04/2024,01/04/2024\nB,,NA,\nC,03/04/2024,soon,\n"
    database = epiminer.read(save(text), events="open..done")
    assert dict(zip(database.ids, database, strict=True)) == {
        "A": ("open", "done", "work"),
        "C": ("open",),
    }
    assert [str(time)[5:10] for time in database.times] == ["03-30", "04-01", "04-02", "04-03"]
    assert (
        "1 cell of 'open..done' with no readable time, such as 'soon' (first: line 4)" in warned()
    )
