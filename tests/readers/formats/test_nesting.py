"""Dotted paths through the lists in JSON."""

import json
import random

import pytest

import epiminer


@pytest.mark.parametrize("seed", range(10))
def test_a_path_gives_what_the_flat_table_does(seed, read):
    draw, clock = random.Random(seed), iter(range(999))

    def some(make):
        return [make() for _ in range(draw.randrange(1, 4))]

    def visit():
        return {"at": next(clock), "page": {"hits": some(lambda: {"kind": draw.choice("abc")})}}

    users = some(lambda: {"name": f"u{next(clock)}", "tags": [1, 2], "visits": some(visit)})
    expected = {
        user["name"]: [hit["kind"] for visit in user["visits"] for hit in visit["page"]["hits"]]
        for user in users
    }
    paths = {"case": "name", "event": "visits.page.hits.kind", "time": "visits.at"}
    lines = "\n".join(map(json.dumps, users))
    for data in users, lines, json.dumps({"total": 1, "users": users}):
        assert read(data, **paths) == expected
    rooted = {option: f"body.users.{path}" for option, path in paths.items()}
    assert read(json.dumps({"body": {"users": users}, "errors": []}), **rooted) == expected


def test_an_empty_list_is_said_and_two_lists_are_refused(read, warned, refusal):
    items = [{"case": 1, "a": [{"x": "p"}], "b": [{"t": 1}]}, {"case": 2, "a": []}]
    assert read(items, event="a.x", time="none") == {"1": ["p"]}
    assert "left out 1 row with no label in 'a.x' (first: row 2)" in warned()
    assert "'a' and 'b' are separate lists" in refusal(items, event="a.x", time="b.t")


def test_pairs_of_names_and_values_are_columns(read):
    def hit(event, session):
        pairs = {"page": {"text": "home"}, "session": {"number": session}}
        return {"event": event, "params": [{"key": k, "value": v} for k, v in pairs.items()]}

    hits = [hit("a", 7), hit("b", 8), hit("c", 7)]
    assert read(hits, case="params.session.number") == {"7": ["a", "c"], "8": ["b"]}
    assert read(hits[:1], event="params.key") == {"1": ["page", "session"]}
    traces = 2 * [[{"name": "door", "value": 1}, {"name": "lamp", "value": 0}]]
    assert list(epiminer.read(traces, event="name")) == 2 * [("door", "lamp")]
