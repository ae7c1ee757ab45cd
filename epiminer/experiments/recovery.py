"""Recovery: how many planted episodes come out exactly, and how many rows are false?"""

from collections.abc import Collection, Iterator

from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import LimitError
from epiminer.core.messages import log
from epiminer.core.results.row import Row
from epiminer.core.routines.routine import Routine
from epiminer.core.text import counted
from epiminer.experiments.findings import Findings, Record
from epiminer.experiments.synthetic.generating import Synthetic
from epiminer.experiments.trial import Trial
from epiminer.experiments.truth import ranked_by

_STREAM_PIECES = 50


def recovery_experiment(trial: Trial) -> Findings:
    findings = Findings({"recovery": [], "rows": []})
    for seed, data in trial.datasets():
        for method, rows in _answers(trial, data):
            head = {"seed": seed, "method": method}
            findings.tables["recovery"].append(head | recovery(rows, data.truth))
            planted = set(map(Routine.of, data.truth))
            findings.tables["rows"] += [
                head | {"episode": str(found), "planted": found in planted}
                for found in map(_routine_of, rows)
            ]
    cut = f" The others get the stream in pieces of {_STREAM_PIECES} events."
    findings.page.append(
        f"On {trial.recipe.preset} data, over {counted(len(trial.seeds), 'seed')}. A planted "
        "pattern is found if a row is exactly that pattern, and any other row is false. A ranker "
        "gets as many rows as there are planted episodes. A variant counts only if it is true."
        + (cut if trial.recipe.preset == "stream" else "")
    )
    findings.page.append(_totals(findings.tables["recovery"]))
    return findings


def recovery(rows: Collection[Row], planted: Collection[Episode | Routine]) -> Record:
    """
    >>> rows = [Row(Episode.parse(text), 9) for text in ("a -> b", "a, c")]
    >>> recovery(rows, [Episode.parse("a -> b"), Episode.parse("d -> e")])
    {'planted': 2, 'found': 1, 'rows': 2, 'false': 1}
    """
    truth = set(map(Routine.of, planted))
    leading = [_routine_of(row) for row in rows if row.variant_of is None]
    return {
        "planted": len(planted),
        "found": sum(_routine_of(row) in truth for row in rows),
        "rows": len(leading),
        "false": sum(routine not in truth for routine in leading),
    }


def _routine_of(row: Row) -> Routine:
    return row.routine or Routine.of(row.episode)


def _answers(trial: Trial, data: Synthetic) -> Iterator[tuple[str, list[Row]]]:
    yield "discover", list(trial.discover(data))
    if trial.recipe.preset == "routines":
        return  # no other method has branches
    cutting = {"split_every": _STREAM_PIECES} if trial.recipe.preset == "stream" else {}
    try:
        yield "summarize", list(trial.summarize(data, **cutting))
        result = trial.run(data, **cutting)
    except LimitError as error:
        log.warning(f"only discover has an answer for this seed, because {error}")
        return
    rows = list(result)
    for ranker in result.rankers:
        yield f"run --ranker {ranker}", ranked_by(ranker, rows)[: len(data.truth)]


def _totals(records: list[Record]) -> list[Record]:
    table = []
    for method in dict.fromkeys(record["method"] for record in records):
        own = [record for record in records if record["method"] == method]
        planted, found, rows, false = (
            sum(record[key] for record in own) for key in ("planted", "found", "rows", "false")
        )
        exact = sum(record["found"] == record["planted"] and not record["false"] for record in own)
        table.append(
            {
                "method": method,
                "recall": f"{found} of {planted} ({found / planted:.0%})",
                "false rows": f"{false} of {rows} ({false / max(rows, 1):.0%})",
                "exact seeds": f"{exact} of {len(own)}",
            }
        )
    return table
