"""Every figure of `discover`, stored and in the table, against the raw rows of real logs.

Only which occurrence has which event is taken from the product.
"""

import csv
import io
import re
from collections import Counter, defaultdict

import pytest
from pytest import approx

import epiminer
from tests.oracle.recounting import Share, Time, cases_of, covers, quantiles, seconds, shows
from tests.oracle.routine_figures import Figures, inside, labels_in, way_through

LOGS = {
    "helpdesk.xes.gz": (
        {},
        '("Assign seriousness")+ -> ("Take in charge ticket" -> (Wait)?)+ -> "Resolve ticket" '
        "-> Closed",
    ),
    "sepsis.csv": (
        {"case": "case_id", "label": "activity", "time": "timestamp"},
        '"ER Registration" -> "ER Triage" -> "ER Sepsis Triage" -> ("IV Liquid", "IV Antibiotics")?'
        '-> ("Admission NC")+ -> ("Release A" | "Release B" | "Release C") -> ("Return ER")?',
    ),
    "receipt.csv": (
        {},
        '"Confirmation of receipt" -> ("T02 Check confirmation of receipt" -> '
        '"T04 Determine confirmation of receipt", "T06 Determine necessity of stop advice")',
    ),
}


class Log:
    def __init__(self, path, columns, **options):
        self.result = epiminer.discover(path, ties="keep", **options)
        raw, read, self.owned = cases_of(path, **columns), defaultdict(list), defaultdict(dict)
        for line in csv.DictReader(io.StringIO(self.result.to_text("events"))):
            read[line["case"]].append(line)
        raw.sort(key=lambda case: [time for _, time in case])
        by_time = sorted(read.values(), key=lambda lines: [seconds(it["time"]) for it in lines])
        for lines, case in zip(by_time, raw, strict=True):
            assert [line["label"] for line in lines] == [label for label, _ in case]
            for position, line in enumerate(lines):
                self.owned[line["episode"]].setdefault(line["occurrence"], (case, []))[1].append(
                    position
                )
        self.cases, self.events = raw, sum(map(len, raw))
        text = self.result.to_text(width=400)
        self.rows, self.times = text.partition("where the time goes")[::2]

    def occurrences(self, row):
        return [*self.owned[str(row.episode)].values()]


@pytest.fixture(scope="module", params=[*LOGS, "plain sepsis.csv"])
def log(shared, request):
    name = request.param.removeprefix("plain ")
    columns, routine = LOGS[name]
    options = {"episodes": [routine]} if name == request.param else {"plain": True}
    return Log(shared / "data" / "logs" / name, columns, **options)


def figures_on(text, start):
    """What follows `start` on the first line that has it. Labels hold digits too."""
    return re.search(rf"(?m)^[\d. -]*{re.escape(start)}((?: [ (].*)?)$", text)[1]


def first_occurrence(episode, case):
    places = {}
    for place, (label, _) in enumerate(case):
        ready = (
            v for v in range(len(episode)) if all(a in places for a, b in episode.edges if b == v)
        )
        fitting = [v for v in ready if episode.labels[v] == label and v not in places]
        places |= dict.fromkeys(fitting[:1], place)
    return [places[vertex] for vertex in range(len(episode))]


def test_the_counts_of_each_row(log):
    for row in log.result:
        own, tree = log.occurrences(row), row.tree
        having = sum(covers(case, row.episode.labels, row.episode.edges) for case in log.cases)
        holders, events = len({id(case) for case, _ in own}), sum(len(it) for _, it in own)
        assert (row.occurrences, row.sequences, row.support) == (len(own), holders, having)
        assert row.share == approx(events / log.events)
        later = {target for _, target in tree["edges"]}
        first = {"parts": [it for n, it in enumerate(tree["parts"]) if n not in later]}
        started, completed = (
            sum(way_through(part, case, 0) <= len(case) for case in log.cases)
            for part in (first, tree)
        )
        assert (row.rule["started"], row.rule["completed"]) == (started, completed)
        figures = [
            len(own),
            holders,
            *[completed] * (holders < completed),
            Share(events / log.events),
        ]
        figures += [Share(completed / started)] * bool(later)
        name = (
            str(row.episode)
            if row.routine.is_plain
            else f"a routine of {len(labels_in(tree))} steps"
        )
        assert shows(figures_on(log.rows.replace("variant: ", ""), name), figures)
    owned = sum(len(it) for row in log.result for _, it in log.occurrences(row))
    assert shows(log.times.splitlines()[-1], [Share(owned / log.events)])


def test_lags_run_through_each_cases_first_occurrence(log):
    for row in log.result:
        having = [case for case in log.cases if covers(case, row.episode.labels, row.episode.edges)]
        times = [[case[n][1] for n in first_occurrence(row.episode, case)] for case in having]
        assert [lag.edge for lag in row.lags] == [*row.episode.edges]
        for (source, target), *figures in row.lags:
            assert figures == approx(quantiles([it[target] - it[source] for it in times]), abs=1e-5)
        if row.routine.is_plain:
            span = [*quantiles([max(it) - min(it) for it in times]), len(times)]
            assert [*row.span.values()] == approx(span, abs=1e-5)


def recounted(log, row):
    figures, own = Figures(), log.occurrences(row)
    if row.routine.is_plain:
        having = (case for case in log.cases if covers(case, row.episode.labels, row.episode.edges))
        own = [(case, sorted(first_occurrence(row.episode, case))) for case in having]
    for case, positions in own:
        figures.add(row.tree, case, positions)
    return figures


def test_shares_and_rounds(log):
    def check(part, chances):
        count, shown = figures.counts[id(part)], []
        assert (part["count"], part["share"]) == (count, approx(count / chances))
        if "loop" in part:
            wanted = figures.rounds[id(part)] / count, figures.repeated[id(part)] / count
            assert (part["rounds"], part["repeated"]) == approx(wanted)
            assert f" in {epiminer.percent(wanted[1])}" in log.rows
        if "label" in part and (part.get("optional") or part["label"].startswith("Release")):
            shown = [
                Share(count / chances),
                *[chances] * (chances != row.occurrences),
                Time(quantiles(figures.delays[part["label"], False])[0]),
            ]
            assert shows(figures_on(log.rows, part["label"]), shown)
        for each in inside(part):
            check(each, figures.rounds[id(part)] or count)

    for row in (row for row in log.result if not row.routine.is_plain):
        figures = recounted(log, row)
        for part in row.tree["parts"]:
            check(part, row.occurrences)


def test_where_the_time_goes(log):
    blocks = re.split(r"\n(?=\d)", log.times.partition("\n\n")[0])[1:]
    for row, block in zip(log.result, blocks, strict=True):
        if len(set(labels_in(row.tree))) < len(labels_in(row.tree)):
            continue
        figures = recounted(log, row)
        wanted = {
            key: [*quantiles(delays), len(delays), figures.held[key] / sum(figures.spans)]
            for key, delays in figures.delays.items()
            if delays
        }
        assert {(it["label"], it["again"]) for it in row.waits} == set(wanted)
        for wait in row.waits:
            stored = [wait[key] for key in ("median", "p90", "count", "share")]
            assert stored == approx(wanted[wait["label"], wait["again"]], abs=1e-5)
        whole, *lines = [
            re.split(r"(?<=\S)  +", line.lstrip("0123456789. "), maxsplit=1)
            for line in block.split("\n")
        ]
        assert shows(whole[1], [*map(Time, quantiles(figures.spans))])
        ranked = sorted(wanted.items(), key=lambda item: -item[1][3])
        for (name, text), ((label, _), (median, p90, _, share)) in zip(lines, ranked, strict=False):
            if not name.startswith(("other", "between")):
                assert label in name and shows(text, [Time(median), Time(p90), Share(share)])


def test_exceptions(log):
    """Those of steps that come once and always can be told from the events alone."""
    for row in log.result:
        wanted, parts = Counter(), row.tree["parts"]
        steps = [it["label"] for it in parts if "label" in it and not it.get("optional")]
        steps = [label for label in steps if row.routine.steps.count(label) == 1]
        for case, positions in log.occurrences(row):
            for label in steps:
                others = [n for n, (x, _) in enumerate(case) if x == label and n not in positions]
                if all(case[n][0] != label for n in positions):
                    wanted["order" if others else "missing", label] += 1
                    others = others[1:]
                wanted["extra", label] += bool(others)
        stored = Counter()
        for slip in (slip for slip in row.exceptions if slip["label"] in steps):
            stored[slip["kind"], slip["label"]] += slip["count"]
        if len(log.result) == 1:
            assert stored == +wanted and stored
            top = row.exceptions[0]
            assert re.search(rf"{top['label']}[\w ]* in {top['count']:,}\b", log.rows)
        assert all(count <= wanted[key] for key, count in stored.items())
