"""The steps of `contrast` that need the kernels."""

from contextlib import ExitStack
from typing import Any

from epiminer.commands.compiling import compile_groups
from epiminer.commands.output import Writers
from epiminer.commands.ranker_columns import with_ranker_columns
from epiminer.commands.request import Request
from epiminer.contrasting import covers
from epiminer.contrasting.candidates import mine_candidates
from epiminer.contrasting.choosing import Choice, Chooser, Difference
from epiminer.contrasting.covers import CandidateCovers
from epiminer.contrasting.groups import Groups
from epiminer.contrasting.plain import description, leanings, plain_differences
from epiminer.contrasting.remarks import remarks_on
from epiminer.contrasting.sample import Sample
from epiminer.contrasting.shaping import Bounds
from epiminer.core.episodes.table import MOST_VERTICES
from epiminer.core.errors import InputError, UsageError
from epiminer.core.options.contrasting import ByColumn, Choosing, Grouping
from epiminer.core.options.stages import AUTO, Mining
from epiminer.core.results.result import Result
from epiminer.core.results.row import Row
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.loading.given_episodes import absent_labels
from epiminer.paper.dataset import site_for
from epiminer.paper.driving.warm_up import indexing, mining_group
from epiminer.paper.ranking.warm_up import arranging, tail

_INTERVALS_APART = 1.96**2
"""The log-likelihood ratio at which two like 95% intervals stop overlapping."""


def compare(request: Request, groups: Groups) -> Result:
    choosing, bounds = request.stage(Choosing), _bounds(request.mining, groups.database)
    _check_filters(choosing, groups.database, bounds)
    kernels = [mining_group(groups.database), covers.warm_up, tail, arranging, indexing]
    compile_groups(kernels, request.running.thread_count)
    sample = Sample.of(groups)
    smallest_share = sample.members.sum(axis=0).min() / sample.counts.sum()
    with request.workers() as workers, ExitStack() as stack:
        sites = {
            view: stack.enter_context(site_for(workers, view.dataset)) for view in sample.views
        }
        table, thresholds, lowest_support = mine_candidates(
            sites[sample.reported], request.mining, smallest_share, choosing.alpha
        )
        rows, choice = [], Choice()
        if table.row_count:
            memory = request.mining.max_memory // len(sites)
            counted = {view: CandidateCovers(site, table, memory) for view, site in sites.items()}
            chooser = Chooser(sample, table, counted, choosing.alpha, bounds)
            choice = chooser.choose(choosing.top, choosing.wants)
            rows = [_row(each, chooser.penalty, groups, sample) for each in choice.differences]
            rows.sort(key=lambda row: not _shows_plainly(row, groups, sample))
    described = description(groups)
    return Result(
        with_ranker_columns(request, groups.database, rows),
        groups.database,
        tuple(ranker.name for ranker in request.rankers),
        _settings(request, groups, described, thresholds._asdict()),
        table.row_count,
        choosing.alpha,
        Writers(request.registry),
        remarks=remarks_on(groups, described, sample, choice, lowest_support, bounds.max_size),
        differences=plain_differences(groups, sample, choosing.alpha),
    )


def _check_filters(choosing: Choosing, database: SequenceDatabase, bounds: Bounds) -> None:
    if problem := absent_labels(choosing.containing, database):
        raise InputError(f"--containing: {problem}; give a label as it was read")
    for flag, limit in ("--max-size", bounds.max_size), ("--window", database.matching.window):
        if limit and limit < choosing.min_size:
            raise UsageError(
                f"{flag} {limit} leaves no room for --min-size {choosing.min_size}; change either"
            )


def _bounds(mining: Mining, database: SequenceDatabase) -> Bounds:
    support, size = mining.support_in(database.total_weight), mining.max_size
    return Bounds(
        min(size, MOST_VERTICES) if isinstance(size, int) else MOST_VERTICES,
        1 if support == AUTO else support,
    )


def _row(difference: Difference, penalty: float, groups: Groups, sample: Sample) -> Row:
    supports = sample.members[sample.reported.cover(difference.episode)].sum(axis=0).tolist()
    sizes = sample.members.sum(axis=0).tolist()
    figures = zip(groups.names, supports, sizes, difference.expected, strict=True)
    return Row(
        difference.episode,
        sum(supports),
        log_adjusted_p=penalty - difference.score,
        significant=True,
        groups={
            name: {"support": support, "share": support / size, "expected": expected}
            for name, support, size, expected in figures
        },
        favours=groups.names[difference.group],
    )


def _shows_plainly(row: Row, groups: Groups, sample: Sample) -> bool:
    """Whether its own rates bear it out. The rows that rest on the adjustment alone come last."""
    supports = sample.members[sample.reported.cover(row.episode)].sum(axis=0)
    gaps, ratios = leanings(supports, sample.members.sum(axis=0))
    group = groups.names.index(row.favours or "")
    return bool(gaps[group] > 0 and ratios[group] > _INTERVALS_APART)


def _settings(
    request: Request, groups: Groups, described: dict[str, Any], thresholds: dict[str, Any]
) -> dict[str, Any]:
    settings = dict(thresholds)
    if (by := request.stage(Grouping).by) is not None:
        settings["by"] = str(by) if isinstance(by, ByColumn) else "given values"
    if len(groups.names) == 2:
        settings["outcome"] = groups.names[0]
    return request.settings(**settings, groups=described)
