"""Gap: what happens to a pattern and its echoes as noise creeps in between its events?"""

from functools import partial
from statistics import fmean
from typing import Any

from epiminer.core.episodes.episode import Episode
from epiminer.core.text import counted
from epiminer.experiments import truth
from epiminer.experiments.findings import Findings, Record
from epiminer.experiments.trial import Trial

_PROBABILITIES = [step / 20 for step in range(17)]
_PLANTED, _DIAMOND = "a -> b -> c -> d", "a -> (b, c) -> d"
_FREERIDERS = 10
_NAMES = ("G1", "G2", "G3")


def gap_experiment(trial: Trial) -> Findings:
    findings = Findings({"scores": [], "accuracy": []})
    planted, diamond = Episode.parse(_PLANTED), Episode.parse(_DIAMOND)
    for probability in _PROBABILITIES:
        for seed, data in trial.datasets(gap_probability=probability):
            noise = [label for label in data.labels if label not in planted.labels][:_FREERIDERS]
            freeriders = [Episode.serial([*planted.labels, label]) for label in noise]
            groups = [planted], freeriders, [diamond]
            result = trial.rank(data, [episode for group in groups for episode in group])
            rows = {row.episode: row for row in result}
            for ranker in result.rankers:
                head = {"gap probability": probability, "seed": seed, "ranker": ranker}
                scores = (fmean(rows[each].scores[ranker] for each in group) for group in groups)
                findings.tables["scores"].append(head | dict(zip(_NAMES, scores, strict=True)))
                ranking = truth.ranked_by(ranker, list(rows.values()))
                findings.tables["accuracy"].append(head | truth.accuracy(ranking, [planted]))
    means = _means(findings.tables["scores"])
    findings.page.extend(
        [
            f"G1 is the planted {_PLANTED}. G2 adds a noise event at its end (the mean of "
            f"{_FREERIDERS}), and G3 is {_DIAMOND}. Scores are means over "
            f"{counted(len(trial.seeds), 'seed')}.",
            [{"gaps": f"{p:.2f}", **row} for p, row in zip(_PROBABILITIES, means, strict=True)],
            "Against the ground truth. Precision is the share of datasets in which G1 comes first.",
            truth.mean_accuracy(findings.tables["accuracy"]),
        ]
    )
    findings.figures["gap"] = partial(_draw, means, result.rankers)
    return findings


def _means(records: list[Record]) -> list[Record]:
    rankers = dict.fromkeys(record["ranker"] for record in records)
    return [
        {
            f"{name}\n{ranker}": fmean(
                record[name]
                for record in records
                if (record["gap probability"], record["ranker"]) == (probability, ranker)
            )
            for ranker in rankers
            for name in _NAMES
        }
        for probability in _PROBABILITIES
    ]


def _draw(means: list[Record], rankers: tuple[str, ...], figure: Any) -> None:
    from epiminer.experiments import figures

    titles = f"G1: {_PLANTED}", f"G2: {_PLANTED} -> x", f"G3: {_DIAMOND}"
    for axes, name, title in zip(figures.panels(figure, 1, 3), _NAMES, titles, strict=True):
        series = {
            ranker: (_PROBABILITIES, [row[f"{name}\n{ranker}"] for row in means])
            for ranker in rankers
        }
        figures.lines(axes, series, "gap probability", title)
