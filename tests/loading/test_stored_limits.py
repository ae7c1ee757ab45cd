"""Rows that are read back under other limits on an occurrence say so."""

import io

import pytest

import epiminer

LOG = "case,activity,time\n" + "".join(
    f"{case},{label},2024-01-01 1{hour}:00:00\n"
    for case in range(4)
    for hour, label in enumerate("abc")
)


def data():
    return io.BytesIO(LOG.encode())


def warnings_of(caplog, episodes, **limits):
    caplog.clear()
    epiminer.rank(data(), episodes, **limits)
    return [message for message in caplog.messages if "stored rows" in message]


@pytest.mark.parametrize("name", ["jsonl", "json", "csv", "a result"])
@pytest.mark.parametrize(
    ("then", "now", "told"),
    [
        ({}, {}, None),
        ({"within": "90min", "window": 2}, {"within": "1.5h", "window": 2}, None),
        ({"ties": "strict"}, {"ties": "strict"}, None),
        ({"within": "90min"}, {}, "with --within 90min, but this run has none"),
        ({"within": "0s"}, {"within": "1d"}, "with --within 0s, but this run has --within 1d"),
        ({}, {"window": 3}, "as before, leave out --window 3"),
        ({"window": 2, "ties": "strict"}, {"window": 2}, "give --window 2 --ties strict"),
        ({"window": 2}, {"ties": "strict"}, "give --window 2 only"),
    ],
)
def test_other_limits_are_told_once(caplog, name, then, now, told):
    mined = epiminer.mine(data(), min_support=2, **then)
    stored = mined if name == "a result" else io.StringIO(mined.to_text(name))
    warnings = warnings_of(caplog, stored, **now)
    assert [told in warning for warning in warnings] == ([True] if told else [])


@pytest.mark.parametrize("text", ["episode\na -> b\n", '{"episode": "a", "window": null}\n'])
def test_a_list_that_was_never_counted_is_no_cause(caplog, text):
    assert warnings_of(caplog, io.StringIO(text), window=2) == []


def test_a_limit_that_cannot_be_read_is_quoted(caplog):
    saved = "episode;support;within\na -> b;4;5 400\n"
    assert "counted with --within 5 400" in warnings_of(caplog, io.StringIO(saved))[0]


def test_a_decimal_comma(caplog):
    saved = "episode;support;within\na -> b;4;0,5\n"
    assert warnings_of(caplog, io.StringIO(saved), within="500ms") == []
    assert "--within 0.5s" in warnings_of(caplog, io.StringIO(saved))[0]
