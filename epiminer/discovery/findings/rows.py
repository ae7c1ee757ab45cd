"""A row's figures, read off its tally."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from epiminer.core.results.lags import Lag
from epiminer.core.results.row import Row
from epiminer.core.results.rule import Rule
from epiminer.core.routines.parsing import Tree
from epiminer.discovery.findings.shape import parts_of, shape_of
from epiminer.discovery.findings.tally import Tally
from epiminer.discovery.findings.timing import Measure
from epiminer.discovery.findings.tracing import Visits

_MOST_EXCEPTIONS = 20
_ITS_OWN = 0.75
"""A stray is an exception only if the row has this share of its label. Otherwise it is noise."""
_KINDS = ("missing", "beyond", "late", "early", "tied", "extra")


def with_figures(row: Row, tally: Tally) -> Row:
    """The row keeps what the search knows of it: `gain`, `repeats` and `variant_of`."""
    counts, spreads = tally.counts, tally.spreads
    lags = tuple(
        Lag(edge, *spreads["lag", number].quantiles)
        for number, edge in enumerate(tally.episode.edges)
        if ("lag", number) in spreads
    )
    unit = "starts" if tally.is_long else "sequences"
    return replace(
        row,
        episode=tally.episode,
        support=counts["support"],
        occurrences=counts["occurrences"],
        sequences=counts["sequences"],
        share=counts["events"] / counts["all_events"],
        mean_gap=counts["gaps"] / max(counts["events"] - counts["occurrences"], 1),
        lags=lags if tally.has_times else None,
        routine=tally.routine,
        tree=_tree(tally, 0, None),
        exceptions=_exceptions(tally, row.repeats or ()),
        rule={name: counts[name] for name in Rule._fields} | {"unit": unit},
        span=_quantiles(tally, "span", 0),
        waits=_waits(tally) if tally.has_times else None,
    )


def _tree(tally: Tally, node: int, chances: int | None) -> Tree:
    """`chances` is how often the part could have come."""
    part, visits = tally.routine.nodes[node], Visits(*tally.visits.tolist())
    count, further = visits.times[node], visits.further_rounds[node]
    tree = part.to_tree() | {"count": count}
    if chances:
        tree["share"] = count / chances
    inside = parts_of(tally.routine, node)
    if part.kind == "loop":
        rounds = zip(("loop", "back"), inside, (count + further, further), strict=False)
        tree |= {key: _tree(tally, number, times) for key, number, times in rounds}
        if count:
            tree |= {"rounds": 1 + further / count, "repeated": visits.repeated[node] / count}
    elif inside:
        key = "choice" if part.kind == "choice" else "parts"
        tree[key] = [_tree(tally, number, count) for number in inside]
    else:
        step = int(shape_of(tally.routine).nodes.searchsorted(node))
        figures = {
            "delay": _delay(tally, step, False),
            "again": _delay(tally, step, True),
            "waiting": _quantiles(tally, "waiting", step),
            "work": _quantiles(tally, "work", step),
        }
        tree |= {name: value for name, value in figures.items() if value}
    return tree


def _quantiles(tally: Tally, measure: Measure, step: int) -> dict[str, Any] | None:
    spread = tally.spreads.get((measure, step))
    return None if spread is None else spread.quantiles._asdict() | {"count": spread.count}


def _delay(tally: Tally, step: int, is_again: bool) -> dict[str, Any] | None:
    if not (figures := _quantiles(tally, "again" if is_again else "delay", step)):
        return None
    held = tally.spreads.get(("again held" if is_again else "delay held", step))
    whole = tally.spreads["span held", 0].total if held else 0
    return figures | {"share": min(held.total / whole, 1.0) if held and whole else 0.0}


def _waits(tally: Tally) -> tuple[dict[str, Any], ...]:
    labels = tally.routine.steps
    sources: dict[tuple[int, bool], Counter[str]] = defaultdict(Counter)
    for (source, step, is_again), count in sorted(tally.pairs.items()):
        sources[step, is_again][labels[source]] += count
    waits: list[dict[str, Any]] = [
        {"label": labels[step], "after": dict(after.most_common()), "again": is_again}
        | (_delay(tally, step, is_again) or {})
        for (step, is_again), after in sorted(sources.items())
    ]
    return tuple(sorted(waits, key=lambda wait: -wait["share"]))


def _exceptions(tally: Tally, bursty: tuple[str, ...]) -> tuple[dict[str, Any], ...]:
    steps, times = tally.routine.steps, Visits(*tally.visits).times[shape_of(tally.routine).nodes]
    exceptions = []
    ranked = sorted(tally.slips.items(), key=lambda it: (-it[1], _KINDS.index(it[0].kind), it[0]))
    for (kind, (label, *others)), count in ranked:
        owned = sum(int(n) for x, n in zip(steps, times, strict=True) if x == label)
        if kind == "extra" and (label in bursty or owned < _ITS_OWN * tally.label_counts[label]):
            continue
        exception: dict[str, Any] = {"kind": kind, "label": label, "count": count}
        if kind not in ("missing", "extra"):
            exception |= {"kind": "missing" if kind == "beyond" else "order", "comes": kind}
        exceptions.append(exception | {"or": others} if others else exception)
    return tuple(exceptions[:_MOST_EXCEPTIONS])
