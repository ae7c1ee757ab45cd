"""The first ranker against each of the others, on any data."""

from collections.abc import Callable
from functools import partial
from typing import Any

from epiminer.core.episodes.episode import Episode
from epiminer.core.results.result import Result
from epiminer.core.results.row import Row
from epiminer.core.text import counted, rounded
from epiminer.experiments.findings import Findings, Record
from epiminer.experiments.truth import ranked_by

_TOP, _TOP_CHANGED = 10, 5
_TINY = 1e-300
_CLASSES: dict[str, Callable[[Episode], bool]] = {
    "all": lambda episode: True,
    "parallel pairs": lambda episode: len(episode) == 2 and not episode.edges,
    "over 2 events": lambda episode: len(episode) > 2,
    "over 3 events": lambda episode: len(episode) > 3,
}
_IN_THE_PAPER = (
    "Over all episodes at support 5, the paper has 0.61 on Addresses, 0.66 on Moby and 0.54 on "
    "JMLR, between combined and independence."
)


def compare_experiment(result: Result) -> Findings:
    rows, (first, *others) = list(result), result.rankers
    tops = {ranker: ranked_by(ranker, rows)[:_TOP] for ranker in result.rankers}
    taus = [_tau(rows, first, other, name) for other in others for name in _CLASSES]
    findings = Findings({"scores": [_record(row) for row in rows], "kendall": taus})
    findings.tables["top"] = [
        {"ranker": ranker, "rank": rank, **_record(row)}
        for ranker, top in tops.items()
        for rank, row in enumerate(top, 1)
    ]
    findings.page.append(f"The top {_TOP} of {counted(len(rows), 'episode')} by each ranker:")
    findings.page.append(_side_by_side(tops))
    findings.page.append(f"Kendall's tau against {first}. {_IN_THE_PAPER}")
    findings.page.append([{**each, "tau": _two_places(each["tau"])} for each in taus])
    findings.tables["rho"], findings.tables["eta"] = [], []
    # As in the paper, eta leaves out what is rarer than the first ranker's model expects.
    frequent = [row for row in rows if row.support >= (row.expected[first] or 0)]
    for other in others:
        for name, among, up, down in ("rho", rows, other, first), ("eta", frequent, first, other):
            changed = _most_changed(among, up, down, name)
            findings.tables[name] += [{"against": other, **record} for record in changed]
            findings.page.append(f"The top {_TOP_CHANGED} by {name} = ({up} - {down}) / {down}:")
            findings.page.append(changed)
    findings.figures["scatter"] = partial(_draw, rows, first, others)
    return findings


def _record(row: Row) -> Record:
    scores = {f"{ranker} score": score for ranker, score in row.scores.items()}
    return {"episode": str(row.episode), "support": row.support, **scores}


def _two_places(number: float | None) -> str | None:
    return None if number is None else f"{number:.2f}"


def _side_by_side(tops: dict[str, list[Row]]) -> list[Record]:
    table: list[Record] = []
    for rank, rows in enumerate(zip(*tops.values(), strict=True), 1):
        cells = {
            f"by {ranker}": f"{row.episode} ({rounded(row.scores[ranker])})"
            for ranker, row in zip(tops, rows, strict=True)
        }
        table.append({"#": rank, **cells})
    return table


def _tau(rows: list[Row], first: str, other: str, class_name: str) -> Record:
    from scipy.stats import kendalltau

    chosen = [row for row in rows if _CLASSES[class_name](row.episode)]
    scores = [[row.scores[ranker] for row in chosen] for ranker in (first, other)]
    varies = all(len(set(column)) > 1 for column in scores)
    tau = float(kendalltau(*scores).statistic) if varies else None
    return {"ranker": other, "class": class_name, "episodes": len(chosen), "tau": tau}


def _most_changed(rows: list[Row], up: str, down: str, name: str) -> list[Record]:
    def change(row: Row) -> float:
        return (row.scores[up] - row.scores[down]) / max(abs(row.scores[down]), _TINY)

    best = sorted(rows, key=change, reverse=True)[:_TOP_CHANGED]
    return [{**_record(row), name: change(row)} for row in best if change(row) > 0]


def _draw(rows: list[Row], first: str, others: list[str], figure: Any) -> None:
    from epiminer.experiments import figures

    pairs = [row for row in rows if _CLASSES["parallel pairs"](row.episode)]
    by_size = {
        "5 or more events": [row for row in rows if len(row.episode) >= 5],
        "4 events": [row for row in rows if len(row.episode) == 4],
        "3 events": [row for row in rows if len(row.episode) == 3],
    }
    plots = {"Parallel pairs": {"2 events": pairs}, "Larger episodes": by_size}
    wanted = [(other, title) for other in others for title in plots]
    for axes, (other, title) in zip(figures.panels(figure, len(others), 2), wanted, strict=True):
        series = {
            name: ([row.scores[other] for row in part], [row.scores[first] for row in part])
            for name, part in plots[title].items()
        }
        figures.scatter(axes, series, f"{other} score", f"{first} score", title)
        figures.spread_out(axes, "xy")
        figures.diagonal(axes)
