"""Plant and Plant2: does a ranker put the planted episodes first, and their echoes last?"""

from functools import partial
from itertools import groupby, islice
from typing import Any

from epiminer.core.episodes.episode import Episode
from epiminer.core.results.row import Row
from epiminer.core.text import counted, rounded
from epiminer.experiments import truth
from epiminer.experiments.findings import Findings, Record
from epiminer.experiments.trial import Trial

_RUNS_SHOWN, _ROWS_STORED, _ROWS_DRAWN = 6, 100, 2000
Rankings = dict[str, list[Row]]
Kinds = dict[Episode, str]


def plant_experiment(trial: Trial) -> Findings:
    findings = Findings({"top": [], "kinds": [], "accuracy": []})
    for seed, data in trial.datasets():
        result = trial.run(data)
        rows = list(result)
        kinds = {row.episode: truth.kind_of(row.episode, data.truth) for row in rows}
        rankings = {ranker: truth.ranked_by(ranker, rows) for ranker in result.rankers}
        highest = _highest_scores(rankings, kinds)
        findings.tables["kinds"] += [{"seed": seed, **record} for record in highest]
        for ranker, ranking in rankings.items():
            head = {"seed": seed, "ranker": ranker}
            accuracy = truth.accuracy(ranking, data.truth)
            findings.tables["accuracy"].append(head | {"candidates": result.candidates} | accuracy)
            findings.tables["top"] += [
                head | _record(rank, row, ranker, kinds)
                for rank, row in enumerate(ranking[:_ROWS_STORED], 1)
            ]
        if seed == trial.seeds[0]:
            findings.page.append(f"Seed {seed}: {data}; {counted(result.candidates, 'candidate')}.")
            for ranker, ranking in rankings.items():
                findings.page.extend([f"By {ranker}:", _runs(ranker, ranking, kinds)])
            findings.page.extend(
                [f"The highest score of each kind. {truth.KINDS_EXPLAINED}", highest]
            )
            findings.figures["scores"] = partial(_draw, rankings, kinds)
    findings.page.append(
        f"Against the ground truth, over {counted(len(trial.seeds), 'seed')}. Precision is the "
        f"share of planted episodes in the top {len(trial.recipe.plant)}."
    )
    findings.page.append(truth.mean_accuracy(findings.tables["accuracy"]))
    return findings


def _record(rank: int, row: Row, ranker: str, kinds: Kinds) -> Record:
    return {
        "rank": rank,
        "episode": str(row.episode),
        "kind": kinds[row.episode],
        "support": row.support,
        "score": row.scores[ranker],
    }


def _highest_scores(rankings: Rankings, kinds: Kinds) -> list[Record]:
    table = []
    for kind in truth.KINDS:
        record: Record = {"kind": kind, "episodes": sum(each == kind for each in kinds.values())}
        for ranker, ranking in rankings.items():
            scores = (row.scores[ranker] for row in ranking if kinds[row.episode] == kind)
            record[ranker] = next(scores, None)
        table.append(record)
    return table


def _runs(ranker: str, ranking: list[Row], kinds: Kinds) -> list[Record]:
    """The paper's table: each planted episode alone, and neighbours of one other kind together."""

    def run_of(pair: tuple[int, Row]) -> object:
        kind = kinds[pair[1].episode]
        return pair[0] if kind == "planted" else kind

    table = []
    for _, pairs in islice(groupby(enumerate(ranking, 1), run_of), _RUNS_SHOWN):
        (first_rank, first), *rest = pairs
        ranks, scores, example = str(first_rank), rounded(first.scores[ranker]), str(first.episode)
        if rest:
            ranks += f"-{rest[-1][0]}"
            scores += f" to {rounded(rest[-1][1].scores[ranker])}"
            example = f"such as {example}"
        table.append(
            {"rank": ranks, "kind": kinds[first.episode], "episode": example, "score": scores}
        )
    return table


def _draw(rankings: Rankings, kinds: Kinds, figure: Any) -> None:
    from epiminer.experiments import figures

    for axes, ranker in zip(figures.panels(figure, 1, len(rankings)), rankings, strict=True):
        series: dict[str, tuple[list[float], list[float]]] = {k: ([], []) for k in truth.KINDS}
        for rank, row in enumerate(rankings[ranker][:_ROWS_DRAWN], 1):
            series[kinds[row.episode]][0].append(rank)
            series[kinds[row.episode]][1].append(row.scores[ranker])
        shown = min(len(rankings[ranker]), _ROWS_DRAWN)
        figures.scatter(axes, series, "rank", "score", f"The first {shown:,} by {ranker}")
        figures.spread_out(axes, "xy")
        axes.set_xlim(left=0.7)
