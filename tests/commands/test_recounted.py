"""Every count, share and delay of `explain` and `contrast` is true of the logs' raw rows."""

import json
from functools import cache
from itertools import pairwise
from math import inf
from statistics import median

import pytest

import epiminer
from tests.oracle import recounting
from tests.oracle.recounting import Share, Time, attempts, covers, quantiles, shows

SEPSIS, HELPDESK, RECEIPT = "logs/sepsis.csv", "logs/helpdesk.xes.gz", "logs/receipt.csv"
ALARMS = "streams/alarms.csv"
COLUMNS = {
    SEPSIS: {"case": "case_id", "event": "activity", "time": "timestamp"},
    ALARMS: {"case": "device_id", "event": "alarm_id", "time": "start_timestamp"},
}
TICKET = ["Assign seriousness", "Take in charge ticket", "Resolve ticket", "Closed"]
PERMIT = [
    "Confirmation of receipt",
    "T02 Check confirmation of receipt",
    "T04 Determine confirmation of receipt",
]


@cache
def read(shared, name):
    path, columns = shared / "data" / name, COLUMNS.get(name, {})
    return epiminer.read(path, ties="keep", **columns), recounting.cases_of(path, *columns.values())


def finished(chains, size, within=inf):
    return [chain for chain in chains if len(chain) == size and chain[-1] - chain[0] <= within]


def rule_of(chains, size, within):
    completed, at_all = len(finished(chains, size, within)), len(finished(chains, size))
    counts = len(chains), completed, at_all - completed, len(chains) - at_all
    return dict(zip(("started", "completed", "late", "never"), counts, strict=True))


def span_of(chains):
    return [*map(Time, quantiles([chain[-1] - chain[0] for chain in chains]))]


@pytest.mark.parametrize(
    ("name", "labels", "within"),
    [
        (SEPSIS, ["ER Sepsis Triage", "IV Antibiotics"], 3600),
        (SEPSIS, ["CRP", "Leucocytes", "Release A"], 5 * 86400),
        (HELPDESK, TICKET[:2], inf),
        (HELPDESK, TICKET, inf),
        (RECEIPT, PERMIT, 7200),
    ],
)
def test_explain_on_cases(shared, name, labels, within):
    database, cases = read(shared, name)
    size, limit = len(labels), {} if within == inf else {"within": f"{within}s"}
    why = epiminer.explain(database, epiminer.Episode.serial(labels), **limit)
    told, blocks = why.to_dict(), why.to_text(width=200).split("\n\n")

    chains = attempts(cases, labels, within, every_start=False)
    rule, done = rule_of(chains, size, within), finished(chains, size, within)
    started, completed, late, never = rule.values()
    assert (told["rule"], told["support"], len(told["sequences"])) == (rule, completed, completed)
    assert [*told["span"].values()] == pytest.approx(span_of(done))
    figures = [started, len(cases), *[Time(within)] * bool(limit)]
    figures += [completed, started, Share(completed / started)]
    figures += [late, Share(late / started)] * bool(limit)
    figures += [never, Share(never / started), completed, *span_of(done)]
    if limit:
        unlimited = finished(attempts(cases, labels, inf, every_start=False), size)
        assert [*told["span_without_limit"].values()] == pytest.approx(span_of(unlimited))
        figures += [len(unlimited), *span_of(unlimited)]
    assert shows(blocks.pop(0), figures)

    counts = [
        len(finished(attempts(cases, labels[:end], within, False), end, within))
        for end in range(2, size + 1)
    ]
    assert [step["count"] for step in told["progress"]] == counts
    if size > 2:
        figures = [figure for count in counts for figure in (count, Share(count / started))]
        assert shows(blocks.pop(0), [*[Time(within)] * bool(limit), started, *figures])

    whole, waits = sum(chain[-1] - chain[0] for chain in done), {}
    for step, pair in enumerate(pairwise(labels)):
        own = [chain[step + 1] - chain[step] for chain in done]
        waits[pair] = [*map(Time, quantiles(own)), Share(sum(own) / whole)]
    for lag in told["lags"]:
        pair = tuple(told["labels"][vertex] for vertex in lag["edge"])
        assert [lag["median"], lag["p90"]] == pytest.approx(waits[pair][:2])
    ranked = sorted(waits, key=lambda pair: -waits[pair][2])
    assert [(*wait["after"], wait["label"]) for wait in told["waits"]] == ranked
    for wait, pair in zip(told["waits"], ranked, strict=True):
        assert [wait["median"], wait["p90"], wait["share"]] == pytest.approx(waits[pair])
    figures = [figure for pair in ranked for figure in waits[pair][: 2 + (size > 2)]]
    assert shows(blocks.pop(0), [completed] * bool(late) + figures)
    assert blocks.pop(0).startswith(f"Seen in {completed:,} ")


def test_explain_on_a_routine(shared):
    database, cases = read(shared, HELPDESK)
    text = "{} -> ({} -> (Wait)?)+ -> {} -> {}".format(*TICKET)
    why, chains = epiminer.explain(database, text), attempts(cases, TICKET, inf, every_start=False)
    assert why.rule == rule_of(chains, len(TICKET), inf)
    reached = [sum(len(chain) > step for chain in chains) for step in (1, 2, 3)]
    assert [step["count"] for step in why.progress] == reached


def test_explain_on_long_sequences(shared):
    database, devices = read(shared, ALARMS)
    why = epiminer.explain(database, "7 -> 11", within=60)
    told, labels = why.to_dict(), ["7", "11"]
    chains = attempts(devices, labels, 60, every_start=True)
    chances = recounting.anyway(devices, *labels, 60)
    assert told["rule"] == rule_of(attempts(devices, labels, 60, every_start=False), 2, 60)
    assert told["starts"] == rule_of(chains, 2, 60)
    assert [*told["anyway"].values()] == pytest.approx(chances)
    started, completed, late, never = told["starts"].values()
    figures = [7, started, told["rule"]["started"], len(devices), 11, 60, completed, started]
    figures += [Share(completed / started), late, Share(late / started)]
    figures += [never, Share(never / started), *map(Share, chances)]
    figures += [completed, *span_of(finished(chains, 2, 60))]
    assert shows(" ".join(why.answer), [*figures, completed + late, *span_of(finished(chains, 2))])
    holders = sum({*labels} <= {label for label, _ in device} for device in devices)
    assert shows(" ".join(why.verdict), [told["rule"]["completed"], holders])


def by_start(cases):
    turn = recounting.seconds("2013-01-01")
    return [[case for case in cases if (case[0][1] >= turn) == side] for side in (True, False)]


def by_duration(cases):
    return [
        [it for it in cases if (it[-1][1] - it[0][1] > 86400) == side] for side in (True, False)
    ]


def by_return(cases):
    labels = [[label for label, _ in case] for case in cases]
    pairs = list(zip(cases, labels, strict=True))
    having = [case[: own.index("Return ER")] for case, own in pairs if "Return ER" in own]
    return [having, [case for case, own in pairs if "Return ER" not in own]]


@pytest.mark.parametrize(
    ("name", "options", "parted"),
    [
        (HELPDESK, {"by": "time>=2013-01-01"}, by_start),
        (RECEIPT, {"by_duration": "1d"}, by_duration),
        (SEPSIS, {"by_event": "Return ER"}, by_return),
    ],
)
def test_contrast(shared, name, options, parted):
    database, cases = read(shared, name)
    result = epiminer.contrast(database, min_support=20, max_size=3, **options)
    told, groups = json.loads(result.to_text("json")), parted(cases)
    blocks = [block.splitlines() for block in result.to_text(width=300).split("\n\n")]
    names, sizes = [*told["settings"]["groups"]], [*map(len, groups)]

    for group, own, line in zip(names, groups, blocks[0][1:], strict=True):
        figures = [len(own), median(map(len, own))]
        figures += [Time(median(it[-1][1] - it[0][1] for it in own))] * (parted is not by_return)
        assert [*told["settings"]["groups"][group].values()] == pytest.approx(figures)
        assert shows(line.removeprefix(group), figures)

    def shares_of(record, labels, edges=()):
        supports = [sum(covers(case, labels, edges) for case in own) for own in groups]
        shares = [Share(part / whole) for part, whole in zip(supports, sizes, strict=True)]
        assert [(it["support"], it["share"]) for it in record["groups"].values()] == [
            *zip(supports, shares, strict=True)
        ]
        return supports, shares

    steps = told["differences"]["steps"]
    shares = [shares_of(step, [step["label"]])[1] for step in steps]
    assert [step["group"] for step in steps] == [names[one < other] for one, other in shares]
    assert shares == sorted(shares, key=lambda pair: -abs(pair[0] - pair[1]))
    assert steps and shows(" ".join(blocks[1][1:9]), [it for pair in shares[:8] for it in pair])

    lines = iter(blocks[-2][2:])
    for number, row in enumerate(told["rows"]):
        supports, shares = shares_of(row, row["labels"], row["edges"])
        assert row["support"] == sum(supports)
        without = (sizes[0] - supports[0]) / (sum(sizes) - sum(supports))
        own = [*shares, Share(supports[0] / sum(supports)), Share(without)]
        line, rates = next(lines), next(lines)
        assert shows(line + rates, [number + 1, *own])
        if rates.strip().startswith("goes with"):
            assert f'goes with "{names[own[0] < own[1]]}";' in rates
        else:
            assert f"{row['groups'][row['favours']]['support']:,} have it" in next(lines)
    assert told["rows"] and not [*lines]


def test_what_changed_in_the_helpdesk(shared):
    database, cases = read(shared, HELPDESK)
    result = epiminer.contrast(database, by="time>=2013-01-01", min_support=20, max_size=2)
    assert [step.label for step in result.differences.steps[:2]] == ["Wait", "Require upgrade"]
    assert {"Wait", '"Require upgrade"'} <= set(map(str, result.episodes))
    turn, times = recounting.seconds("2013-01-01"), {}
    for label, time in (event for case in cases for event in case):
        times.setdefault(label, []).append(time)
    assert {
        (*change[:3], *map(recounting.seconds, change[3:])) for change in result.differences.changes
    } == {
        (label, "new" if min(own) >= turn else "gone", len(own), min(own), max(own))
        for label, own in times.items()
        if min(own) >= turn or max(own) < turn
    }


def test_a_wrong_figure_is_seen():
    text = "in 342 of 1,049 (33%), within 1 h 32 min"
    assert shows(text, [342, 1049, Share(0.326), Time(5523)])
    for wrong in [341, 1049, Share(0.326), Time(5523)], [342, 1049, Share(0.32), Time(5523)]:
        assert not shows(text, wrong)
    assert not shows(text, [342, 1049, Share(0.326), Time(5600)])
    assert not shows(text, [342, 1049, Share(0.326)])
