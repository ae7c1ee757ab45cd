"""The steps of `contrast` that need the kernels."""

from contextlib import ExitStack
from typing import Any

import numpy as np

from epiminer.commands.compiling import compile_groups
from epiminer.commands.output import Writers
from epiminer.commands.ranker_columns import with_ranker_columns
from epiminer.commands.request import Request
from epiminer.contrasting import covers
from epiminer.contrasting.candidates import mine_candidates
from epiminer.contrasting.choosing import Choice, Chooser, Difference
from epiminer.contrasting.covers import CandidateCovers
from epiminer.contrasting.groups import Groups
from epiminer.contrasting.remarks import description, remarks_on
from epiminer.contrasting.sample import Sample
from epiminer.contrasting.shaping import Bounds
from epiminer.episodes.table import MOST_VERTICES, EpisodeTable
from epiminer.errors import InputError, UsageError
from epiminer.execution.dataset import Dataset, Site, site_for
from epiminer.loading.given_episodes import absent_labels
from epiminer.options.contrasting import ByColumn, Choosing, Grouping
from epiminer.options.stages import AUTO
from epiminer.ranking.criteria import Criteria
from epiminer.ranking.warm_up import tail
from epiminer.results.result import Result
from epiminer.results.row import Row
from epiminer.searching.warm_up import mining


def compare(request: Request, groups: Groups) -> Result:
    choosing, bounds = request.stage(Choosing), _bounds(request, groups)
    compile_groups([mining, covers.warm_up, tail], request.running.thread_count)
    with request.workers() as workers, ExitStack() as stack:
        site, uncut = stack.enter_context(site_for(workers, Dataset(groups.database))), None
        if groups.uncut:
            uncut = stack.enter_context(site_for(workers, Dataset(groups.uncut)))
        sample = Sample.of(groups, site.dataset, uncut and uncut.dataset)
        shares = sample.members.sum(axis=0) / sample.counts.sum()
        table, thresholds, lowest_support = mine_candidates(
            site, request.mining, shares.min(), choosing.alpha
        )
        table = _admitted(table, site.dataset, bounds)
        rows, choice = [], Choice()
        if table.row_count:
            chooser = _chooser(request, sample, table, site, uncut, bounds)
            choice = chooser.choose(choosing.top)
            rows = [_row(each, chooser.penalty, groups, sample) for each in choice.differences]
    return Result(
        with_ranker_columns(request, groups.database, rows),
        groups.database,
        tuple(ranker.name for ranker in request.rankers),
        _settings(request, groups, sample, thresholds._asdict()),
        table.row_count,
        choosing.alpha,
        Writers(request.registry),
        remarks=remarks_on(groups, sample, choice, lowest_support),
    )


def _bounds(request: Request, groups: Groups) -> Bounds:
    """A threshold that `auto` chose limits the search, but not the shape of a row."""
    choosing, database = request.stage(Choosing), groups.database
    if problem := absent_labels(choosing.containing, database):
        raise InputError(f"--containing: {problem}; give a label as it was read")
    support, size = request.mining.support_in(database.total_weight), request.mining.max_size
    for flag, limit in ("--max-size", size), ("--window", database.matching.window):
        if isinstance(limit, int) and limit < choosing.min_size:
            raise UsageError(
                f"{flag} {limit} leaves no room for --min-size {choosing.min_size}; change either"
            )
    return Bounds(
        choosing.min_size,
        choosing.containing,
        min(size, MOST_VERTICES) if isinstance(size, int) else MOST_VERTICES,
        1 if support == AUTO else support,
    )


def _admitted(table: EpisodeTable, dataset: Dataset, bounds: Bounds) -> EpisodeTable:
    codes = tuple(dataset.codes[label] for label in bounds.containing)
    criteria = Criteria(min_size=bounds.min_size, containing=codes)
    return table.take(np.flatnonzero(criteria.admits(table)))


def _chooser(
    request: Request,
    sample: Sample,
    table: EpisodeTable,
    site: Site,
    uncut: Site | None,
    bounds: Bounds,
) -> Chooser:
    alphabet, memory = site.dataset.alphabet, request.mining.max_memory // (2 if uncut else 1)
    counted = {sample.compared: CandidateCovers(site, table, memory)}
    if uncut and sample.uncut:
        codes = np.array([uncut.dataset.codes[label] for label in alphabet], np.int64)
        recoded = table._replace(labels=codes[table.labels])
        counted[sample.uncut] = CandidateCovers(uncut, recoded, memory)
    return Chooser(sample, table, alphabet, counted, request.stage(Choosing).alpha, bounds)


def _row(difference: Difference, penalty: float, groups: Groups, sample: Sample) -> Row:
    supports = sample.members[sample.compared.cover(difference.episode)].sum(axis=0).tolist()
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


def _settings(
    request: Request, groups: Groups, sample: Sample, thresholds: dict[str, Any]
) -> dict[str, Any]:
    settings = dict(thresholds)
    if (by := request.stage(Grouping).by) is not None:
        settings["by"] = str(by) if isinstance(by, ByColumn) else "given values"
    if len(groups.names) == 2:
        settings["outcome"] = groups.names[0]
    return request.settings(**settings, groups=description(groups, sample))
