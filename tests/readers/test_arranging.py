import random
from collections import Counter
from datetime import datetime, timedelta
from itertools import groupby

import pytest

import epiminer
from epiminer.commands.mine import MINE
from epiminer.commands.request import Request
from epiminer.core.plugin_system.registry import Registry

START = datetime(2024, 1, 1)
STREAM = "event,time\n" + "".join(
    f"{label},{START + timedelta(minutes=minute)}\n"
    for label, minute in zip("abcde", [0, 30, 61, 1439, 1440], strict=True)
)


def spelt(sequences):
    return ["".join(sequence) for sequence in sequences.values()]


def test_one_stream_points_to_discover_and_to_splitting_where_support_counts(save, warned):
    stream = epiminer.read(save(STREAM))
    assert not warned()
    (warning,) = Request(MINE, Registry(), {}).read(stream).warnings
    assert all(way in warning for way in ("epiminer discover", "--split-gap", "--split-every"))
    weighted = epiminer.EventLog("ab", weights=[5])
    assert not Request(MINE, Registry(), {}).read(weighted).warnings


def test_splitting_a_stream(read, warned):
    assert spelt(read(STREAM, split_gap="30min")) == ["ab", "c", "de"]
    assert spelt(read(STREAM, split_every="1d")) == ["abcd", "e"]
    assert spelt(read(STREAM, split_every=2)) == ["ab", "cd", "e"]
    assert not warned()


@pytest.mark.parametrize("seed", range(10))
def test_sorting_ignoring_and_splitting_agree_with_plain_loops(seed, read, monkeypatch):
    monkeypatch.setattr("epiminer.loading.arranging._SLAB", 16)
    draw = random.Random(seed)
    rows = [(draw.choice("ABCDEFG"), draw.choice("abcx"), draw.randrange(60)) for _ in range(120)]
    expected = {}
    kept = sorted((row for row in rows if row[1] != "x"), key=lambda row: (row[0], row[2]))
    for case, events in groupby(kept, key=lambda row: row[0]):
        parts, last = [], None
        for _, label, time in events:
            if last is None or time - last > 4 or len(parts[-1]) == 3:
                parts.append([])
            parts[-1].append(label)
            last = time
        expected |= {f"{case}#{number}": part for number, part in enumerate(parts, 1)}
    text = "case,event,time\n" + "".join("{},{},{}\n".format(*row) for row in rows)
    assert read(text, ignore="x", split_gap=4, split_every=3) == expected


def test_splitting_by_time_says_what_it_lacks(refusal):
    assert "needs times" in refusal("a b\n", split_gap="1h")
    assert "needs a unit" in refusal(STREAM, split_gap=30)
    assert "--time-format seconds" in refusal("event,time\na,1\n", split_every="1h")
    assert "such as 90s" in refusal(STREAM, split_gap="soon")
    assert "such as 90s" in refusal(STREAM, split_gap=timedelta(hours=-1))


def test_ties_are_counted_and_can_be_made_unordered(read, warned, save):
    def log(tied):
        steps = [("s", 0), (tied[0], 1), (tied[1], 1), ("t", 2)]
        rows = (f"{case},{label},{time}\n" for case in range(200) for label, time in steps)
        return "case,event,time\n" + "".join(rows)

    assert set(spelt(read(log("ba")))) == {"sbat"}
    assert "200 events at the same time" in warned()
    shuffled = read(log("ba"), ties="shuffle")
    assert not warned()
    counts = Counter(spelt(shuffled))
    assert counts.keys() == {"sabt", "sbat"}
    assert min(counts.values()) > 70
    assert shuffled == read(log("ab"), ties="shuffle") != read(log("ab"), ties="shuffle", seed=1)
    (row,) = epiminer.mine(save(log("ba")), ties="shuffle", min_support=200)
    assert str(row.episode) == "s -> (a, b) -> t"


def test_ignoring(read, warned, refusal):
    assert read("a b\nb\nc a\n", ignore=["b", "cc"]) == {"1": ["a"], "3": ["c", "a"]}
    assert "'cc' matches no label (did you mean 'c'?)" in warned()
    assert "leaves no events" in refusal("a\n", ignore="a")


def test_a_case_goes_on_in_the_next_file(read, save, warned):
    later = save("case;event;time\n1;b;2024-01-02\n2;c;2024-01-03\n", "later")
    earlier = save("time,event,case\n2024-01-01,a,1\n", "earlier")
    assert read([later, earlier]) == {"1": ["a", "b"], "2": ["c"]}
    assert "taken as one case" in warned()


def test_files_of_sequences_are_put_end_to_end(read, save):
    first, second = save("a b\n", "first"), save('[["b"], ["c"]]', "second")
    assert read([first, second]) == {
        f"{first}:1": ["a", "b"],
        f"{second}:1": ["b"],
        f"{second}:2": ["c"],
    }
