"""Every count, share, delay and trend in the pages is true of the logs' raw rows."""

import csv
import re
from collections import Counter
from datetime import UTC, datetime
from itertools import pairwise
from math import inf
from statistics import median

import pytest

import epiminer
from tests.commands.test_recounted import (
    HELPDESK,
    PERMIT,
    RECEIPT,
    SEPSIS,
    by_start,
    finished,
    read,
    rule_of,
    span_of,
)
from tests.conftest import SAMPLES
from tests.oracle.recounting import Share, Time, attempts, cases_of, covers, quantiles, shows
from tests.writers.samples import discovered
from tests.writers.test_report import texts
from tests.writers.test_report_pages import steps

CLAIM = (
    "register -> (get police report)? -> (inspect car | review photos) "
    "-> (estimate; dispute)+ -> approve -> pay"
)


def taken(case, labels):
    """How often the labels come in turn, and the case without those events."""
    count, left, pending = 0, [], []
    for event in case:
        (pending if event[0] == labels[len(pending)] else left).append(event)
        if len(pending) == len(labels):
            count, pending = count + 1, []
    return count, sorted(left + pending, key=case.index)


def has(case, labels):
    return covers(case, labels, [*pairwise(range(len(labels)))])


def month(case):
    start = datetime.fromtimestamp(case[0][1], UTC)
    return 12 * start.year + start.month


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        (SEPSIS, ["IV Antibiotics", "Admission NC"], ["Admission NC", "CRP", "Release A"]),
        (HELPDESK, ["Wait", "Resolve ticket"], ["Assign seriousness", "Wait", "Closed"]),
        (RECEIPT, [PERMIT[1], "T03 Adjust confirmation of receipt"], PERMIT),
    ],
)
def test_a_row_that_takes_what_another_left(visit, shared, name, first, second):
    database, cases = read(shared, name)
    page = visit(discovered(map(epiminer.Episode.serial, (first, second)), database))
    events, total = sum(map(len, cases)), len(cases)
    before = [taken(case, first) for case in cases]
    counts = [taken(left, second)[0] for _, left in before]
    shares = [Share(2 * sum(it for it, _ in before) / events), Share(3 * sum(counts) / events)]
    kinds = len({label for case in cases for label, _ in case})
    lead = re.sub(r"\d{4}-\d\d-\d\d", "", page.inner_text(".lead"))
    assert shows(lead, [events, kinds, total, 2, Share(sum(shares))])

    chains = attempts(cases, second, inf, every_start=False)
    done, own = finished(chains, 3), sum(map(bool, counts))
    figures = [len(done), total, Share(len(done) / total), sum(counts), own, len(done)]
    figures += [len(chains), len(done), Share(len(done) / len(chains)), span_of(done)[0], len(done)]
    assert own < len(done) and shows(page.inner_text("#row-2 .plain"), figures)
    assert shows(" ".join(texts(page, "#row-2 .number")), [sum(counts), own, len(done), shares[1]])
    delays = [[chain[step + 1] - chain[step] for chain in done] for step in (0, 1)]
    assert shows(
        "; ".join(sorted(texts(page, "#row-2 .lag"))),
        [Time(median(it)) for it in sorted(delays, key=lambda it: epiminer.duration(median(it)))],
    )
    page.click("#row-2 button")
    told = "; ".join(texts(page, ".details .figures td:not(:first-child)"))
    assert shows(told, [Time(it) for own_delays in delays for it in quantiles(own_delays)])
    spent = sorted((Share(sum(it) / sum(map(sum, delays))) for it in delays), reverse=True)
    assert shows(" ".join(texts(page, ".times :is(.hint, .value)")), [len(done), *spent])

    begun, _, lane, *_ = page.evaluate("data.timeline.lanes")
    months = range(min(map(month, cases)), max(map(month, cases)) + 1)
    by_month = [[n for n, case in enumerate(cases) if month(case) == it] for it in months]
    assert begun["own"] == [*map(len, by_month)]
    for key, holds in ("own", lambda n: counts[n] > 0), ("whole", lambda n: has(cases[n], second)):
        wanted = [sum(map(holds, it)) / len(it) if len(it) >= 10 else 0 for it in by_month]
        assert lane[key] == pytest.approx(wanted, abs=1e-4)
    assert shows(lane["text"].partition(";")[0], [len(done), total, own])


def test_a_step_gets_a_lane_if_its_share_changes(visit, shared):
    database, cases = read(shared, HELPDESK)
    page = visit(discovered(["Resolve ticket -> Closed"], database))
    lane = page.evaluate("data.timeline.lanes[2]")
    waiting = Counter(month(case) for case in cases if has(case, ["Wait"]))
    begun = Counter(map(month, cases))
    wanted = [waiting[it] / begun[it] * (begun[it] >= 10) for it in sorted(begun)]
    assert "Wait" in lane["name"] and lane["own"] == pytest.approx(wanted, abs=1e-4)
    assert shows(
        lane["text"].replace("2013-07", ""), [waiting.total(), len(cases), Share(max(wanted))]
    )
    steady = discovered(["approve -> pay"], epiminer.read(SAMPLES / "claims.csv"))
    assert "whose share varies" not in steady.to_text("html")


def test_a_routine(visit, tmp_path):
    """Of the claims that keep to it, so that there is just one way to lay it."""
    labels = epiminer.Routine.parse(CLAIM).steps
    way = "register,(get police report,)?(inspect car|review photos),"
    way += "estimate,(dispute,estimate,)*approve,pay"
    cases = cases_of(SAMPLES / "claims.csv", "case", "activity", "timestamp")
    cases = [[event for event in case if event[0] in labels] for case in cases]
    cases = [case for case in cases if re.fullmatch(way, ",".join(label for label, _ in case))]
    with (path := tmp_path / "claims.csv").open("w", newline="") as file:
        lines = [
            (n, x, datetime.fromtimestamp(at, UTC)) for n, it in enumerate(cases) for x, at in it
        ]
        csv.writer(file).writerows([("case", "activity", "timestamp"), *lines])
    page = visit(epiminer.explain(path, CLAIM), width=1280)

    delays, whole = {}, sum(case[-1][1] - case[0][1] for case in cases)
    for case in cases:
        for (before, then), (label, now) in pairwise(case):
            delays.setdefault(label, ([], []))[before == "dispute"].append(now - then)
    spent = {label: Share(sum(map(sum, own)) / whole) for label, own in delays.items()}
    for step in steps(page)[1:]:
        label = next(it for it in labels if " ".join(step).startswith(it))
        figures = [Time(median(own)) for own in delays[label] if own]
        assert shows("; ".join(step), figures + [spent[label]] * (spent[label] >= 0.2))
    taking = [
        Share(len(delays[it][0]) / len(cases))
        for it in ("get police report", "review photos", "inspect car")
    ]
    rounds = [sum(label == "estimate" for label, _ in case) for case in cases]
    again = Share(sum(it > 1 for it in rounds) / len(cases))
    captions = "; ".join(texts(page, ".routine:visible > text"))
    assert shows(captions, [*taking, again, round(sum(rounds) / len(cases), 1)])
    ranked = sorted(spent.values(), reverse=True)
    assert shows(" ".join(texts(page, ".times .value")), [*ranked[:5], Share(sum(ranked[5:]))])


def test_explain_and_check(visit, shared):
    (database, cases), labels = (
        read(shared, SEPSIS),
        ["ER Triage", "ER Sepsis Triage", "IV Antibiotics"],
    )
    page = visit(epiminer.explain(database, epiminer.Episode.serial(labels), within="1h"))
    chains = attempts(cases, labels, 3600, every_start=False)
    started, *counts = rule_of(chains, 3, 3600).values()
    figures = [it for count in counts for it in (count, Share(count / started))]
    assert shows(page.inner_text("#outcomes"), [started, *figures])
    reached = len(finished(attempts(cases, labels[:2], 3600, every_start=False), 2, 3600))
    assert shows(
        page.inner_text("#progress"), [started, reached, Share(reached / started), *figures[:2]]
    )
    done, figures = finished(chains, 3, 3600), [counts[0]]
    for step in 0, 1:
        figures += [len(done), *map(Time, quantiles([it[step + 1] - it[step] for it in done]))]
    assert shows("; ".join(texts(page, "#steps td")), figures)

    page = visit(epiminer.check(database, episode=epiminer.Episode.serial(labels[1:]), within="1h"))
    _, completed, late, never = rule_of(attempts(cases, labels[1:], 3600, False), 2, 3600).values()
    assert shows(page.inner_text(".parts"), [late + never, completed])
    figures = [it for count in (late, never) for it in (count, Share(count / (late + never)))]
    assert shows(page.inner_text("#reasons"), [late + never, *figures])
    assert steps(page, "#routines")[1][1:] == [f"late in {late}", f"missing in {never}"]


@pytest.mark.parametrize("width", [390, 1280])
def test_a_contrast_starts_with_its_plain_differences(visit, shared, width):
    database, cases = read(shared, HELPDESK)
    result = epiminer.contrast(database, by="time>=2013-01-01", min_support=20, max_size=2)
    page, groups = visit(result, width=width), by_start(cases)
    tops = [page.locator(it).bounding_box()["y"] for it in ("#groups", "#differences", "#row-1")]
    assert tops == sorted(tops) and page.evaluate("document.documentElement.scrollWidth") <= width
    figures = [
        figure
        for own in groups
        for figure in (
            len(own),
            median(map(len, own)),
            Time(median(it[-1][1] - it[0][1] for it in own)),
        )
    ]
    assert shows(
        "; ".join(texts(page, "#groups table:first-of-type td:not(:first-child)")), figures
    )

    def supports(labels, edges=()):
        return [sum(covers(case, labels, edges) for case in own) for own in groups]

    def shares(counts):
        return [Share(count / len(own)) for count, own in zip(counts, groups, strict=True)]

    labels = texts(page, "#differences b")
    assert labels[:2] == ["Wait", "Require upgrade"]
    wanted = [share for label in labels for share in shares(supports([label]))]
    assert shows(" ".join(texts(page, "#differences .value")), wanted)
    for number, row in enumerate(result, 1):
        late, early = counts = supports(row.episode.labels, row.episode.edges)
        assert shows(" ".join(texts(page, f"#row-{number} .value")), shares(counts))
        without = (len(groups[0]) - late) / (len(cases) - late - early)
        said = page.inner_text(f"#row-{number} .plain").partition(". It goes")[0]
        assert shows(said, [Share(late / (late + early)), Share(without)])
