"""The kernel that gives each episode the smallest score of its rival models."""

import math
from typing import NamedTuple

import numpy as np

from epiminer.core.ragged import Integers
from epiminer.paper.models.counts import (
    Counts,
    build_trie,
    count_states,
    new_tries,
    switch_labels,
    without_ties,
)
from epiminer.paper.models.cover import Cover, compare, cover_probabilities, expected_support
from epiminer.paper.models.fitting import transition_rates
from epiminer.paper.models.lanes import LANES, zeros
from epiminer.paper.models.limits import (
    FULL_STATES,
    INDEPENDENCE,
    PREFIX,
    SOME_MODELS,
    SUPEREPISODE,
    UNRANKED,
)
from epiminer.paper.models.machine import Automaton, build_automaton
from epiminer.paper.models.rivals import (
    NO_MODEL,
    Candidates,
    Plan,
    delayed_vertices,
    mirrors_earlier,
    next_model,
)
from epiminer.paper.models.splits import INNER_SPLITS, as_split, split_rates
from epiminer.paper.models.tails import score_ceiling, tail_score
from epiminer.paper.models.windows import Windows, windowed
from epiminer.runtime.kernels.index import Occurrences, Sequences
from epiminer.runtime.kernels.jit import inner, kernel
from epiminer.runtime.kernels.primitives import filled, is_raised

_UNKNOWN = -1.0


class Verdicts(NamedTuple):
    """One entry for each row that is scored."""

    scores: np.ndarray
    """On entry, the score below which the row is of no interest. Such a row gets -inf."""
    expected: np.ndarray
    kinds: Integers
    winners: Integers
    """The winning prefix, the superepisode's row, or the number of the plugin's model."""
    completeness: Integers
    last_cover: np.ndarray
    """The cover probabilities under the last row's best model, for each class."""
    listed_models: Integers
    """If it has rows, it gets the kind and identity of every model, for `explain`."""
    listed_figures: np.ndarray
    """Likewise their scores and expected supports."""


class Goal(NamedTuple):
    """What a model's cover probabilities are held against."""

    class_counts: Integers
    support: int
    as_paper: bool
    cutoff: float
    """Any one model's score bounds the minimum from above, so one below this ends the contest."""


class Queue(NamedTuple):
    """Fitted models that wait to be scored together."""

    kinds: Integers
    winners: Integers
    rates: np.ndarray


class Leader(NamedTuple):
    """The best model so far. Its score is worked out only when it is needed."""

    kind: int
    winner: int
    cover: Cover
    score: float


@kernel
def score_rows(
    sequences: Sequences,
    occurrences: Occurrences,
    windows: Windows | None,
    candidates: Candidates,
    rows: Integers,
    plan: Plan,
    verdicts: Verdicts,
    stop: Integers,
) -> None:
    """Without windows this is compiled apart, and leaves their code out."""
    table, lengths, class_counts = candidates.table, occurrences.lengths, occurrences.length_counts
    event_count = 0
    for count in occurrences.label_counts:
        event_count += count
    tries = new_tries(occurrences)
    nodes = np.empty((0, 4), np.int64)
    no_counts, no_cover = Counts(zeros(0), zeros(0)), Cover(zeros(len(class_counts)), 0.0)
    kinds, winners, cursor = filled(LANES, 0), filled(LANES, 0), filled(INNER_SPLITS + 1, 0)
    lists_all = len(verdicts.listed_models) > 0
    reach = 0 if windows is not None or plan.as_paper else _short_reach(lengths, class_counts)
    for place in range(len(rows)):
        row, cutoff = rows[place], verdicts.scores[place]
        goal = Goal(class_counts, table.supports[row], plan.as_paper, cutoff * (1 - 1e-9))
        vertices = slice(table.offsets[row], table.offsets[row + 1])
        labels, predecessors = table.labels[vertices], table.predecessors[vertices]
        machine = build_automaton(labels, predecessors)
        letter_counts, all_occur = _letter_counts(occurrences.label_counts, labels, machine)
        if len(machine.states) == 0:
            verdicts.completeness[place] = UNRANKED
        elif len(machine.states) > FULL_STATES and (plan.prefixes or plan.superepisodes):
            verdicts.completeness[place] = SOME_MODELS

        width = len(machine.sources)
        counts, boosts = no_counts, filled(width, 0)
        queue = Queue(kinds, winners, np.empty(LANES * width))
        for at in range(len(cursor)):
            cursor[at] = len(labels) if at == INNER_SPLITS and plan.prefixes else 0
        leader = Leader(NO_MODEL, 0, no_cover, 0.0)
        tried_independence, has_more = False, len(machine.states) > 0 and all_occur
        tried = queued = side = 0
        while has_more:
            if is_raised(stop):
                return
            kind, winner = next_model(candidates, plan, row, place, machine, cursor, boosts)
            if windows is not None and windows.cut_sequences:
                kind, winner, side = as_split(kind, winner, machine, predecessors, cursor, boosts)
            has_more, is_boosted = kind != NO_MODEL, _any(boosts)
            is_new = is_boosted or not tried_independence
            is_new &= not (kind == PREFIX and mirrors_earlier(machine.states, winner))
            # Where there is no model at all, independence stands in.
            if (is_new or lists_all) and (has_more or tried + queued == 0):
                kinds[queued], winners[queued] = max(kind, INDEPENDENCE), winner
                rates = queue.rates[queued * width : (queued + 1) * width]
                queued, tried_independence = queued + 1, tried_independence or not is_boosted
                if is_boosted and switch_labels(tries, labels):
                    nodes = build_trie(sequences, occurrences, tries, windows)
                if is_boosted and not side:
                    if len(counts.reads) == 0:
                        counts = count_states(nodes, machine, event_count, 0)
                    seen = counts
                    if windows is not None and windows.have_ties and kind == SUPEREPISODE:
                        # A tie does not keep to the stricter order, so it is no evidence for it.
                        delayed = delayed_vertices(table, winner, row)
                        seen = without_ties(counts, nodes, machine, delayed)
                    transition_rates(machine, boosts, seen, letter_counts, event_count, rates)
                else:
                    _independent_rates(machine, letter_counts, event_count, rates)
                    if windows is not None and is_boosted:
                        split_rates(machine, side, nodes, event_count, rates)

            # Models wait for each other to fill the lanes, unless the first few may settle it.
            if queued and (queued == LANES or not has_more or (cutoff > 0 and queued >= tried)):
                listed = verdicts.listed_models[tried:], verdicts.listed_figures[tried:]
                leader = _contest(
                    leader, queue, queued, machine, lengths, reach, windows, goal, listed
                )
                tried, queued = tried + queued, 0
                has_more &= not 0 <= leader.score < goal.cutoff

        leader = _scored(leader, goal)
        verdicts.scores[place] = leader.score if leader.score >= cutoff else -math.inf
        verdicts.expected[place] = expected_support(leader.cover, class_counts)
        verdicts.kinds[place], verdicts.winners[place] = max(leader.kind, 0), leader.winner
        for at in range(len(class_counts) if place == len(rows) - 1 else 0):
            verdicts.last_cover[at] = leader.cover.scaled[at] * math.exp(leader.cover.log_scale)


@inner
def _contest(
    leader: Leader,
    queue: Queue,
    count: int,
    machine: Automaton,
    lengths: Integers,
    reach: int,
    windows: Windows | None,
    goal: Goal,
    listed: tuple[Integers, np.ndarray],
) -> Leader:
    """The best of the leader and the queued models, or the first that is below the cutoff."""
    if reach and goal.cutoff > 0 and count == 1:
        scaled, log_scales = cover_probabilities(machine, queue.rates, count, lengths, reach)
        lower = Cover(scaled, log_scales[0])
        if score_ceiling(lower, goal.class_counts, goal.support) < goal.cutoff:
            return Leader(queue.kinds[0], queue.winners[0], lower, 0.0)
    scaled, log_scales = cover_probabilities(machine, queue.rates, count, lengths, lengths[-1])
    models, figures = listed
    for lane in range(count):
        cover = Cover(scaled[lane * len(lengths) : (lane + 1) * len(lengths)], log_scales[lane])
        if windows is not None:
            cover = windowed(cover, lengths, windows, machine)
        rival = Leader(queue.kinds[lane], queue.winners[lane], cover, _UNKNOWN)
        if lane < len(models):
            models[lane, 0], models[lane, 1] = rival.kind, rival.winner
            figures[lane, 0] = _scored(rival, goal).score
            figures[lane, 1] = expected_support(cover, goal.class_counts)
        leader = _better(leader, rival, goal)
        if goal.cutoff > 0:
            leader = _bounded(leader, rival, goal)
            if leader.score < goal.cutoff:
                break
    return leader


@inner
def _short_reach(lengths: Integers, counts: Integers) -> int:
    """A length that few sequences pass, if it is well below the longest, and else 0.

    Most rows fall below a cutoff even if the longer sequences are taken to end there.
    """
    total = longer = 0
    for count in counts:
        total += count
    at = len(lengths) - 1
    while at and 8 * (longer + counts[at]) < total:
        longer, at = longer + counts[at], at - 1
    return int(lengths[at]) if 3 * lengths[at] < 2 * lengths[-1] else 0


@inner
def _letter_counts(
    label_counts: Integers, labels: Integers, machine: Automaton
) -> tuple[np.ndarray, bool]:
    counts = zeros(machine.letters[-1] + 1)
    all_occur = True
    for vertex in range(len(labels)):
        counts[machine.letters[vertex]] = label_counts[labels[vertex]]
        all_occur &= label_counts[labels[vertex]] > 0
    return counts, all_occur


@inner
def _any(boosts: Integers) -> bool:
    found = 0
    for boost in boosts:
        found |= boost
    return found != 0


@inner
def _independent_rates(
    machine: Automaton, letter_counts: np.ndarray, event_count: int, rates: np.ndarray
) -> None:
    for transition in range(len(rates)):
        letter = machine.letters[machine.vertices[transition]]
        rates[transition] = letter_counts[letter] / event_count


@inner
def _scored(model: Leader, goal: Goal) -> Leader:
    if model.score != _UNKNOWN:
        return model
    score = tail_score(model.cover, goal.class_counts, goal.support, goal.as_paper)
    return Leader(model.kind, model.winner, model.cover, score)


@inner
def _bounded(leader: Leader, rival: Leader, goal: Goal) -> Leader:
    """The leader with its score, or the rival with a bound on its own that is below the cutoff."""
    if not goal.as_paper:
        ceiling = score_ceiling(rival.cover, goal.class_counts, goal.support)
        if ceiling < goal.cutoff:
            return Leader(rival.kind, rival.winner, rival.cover, ceiling)
    return _scored(leader, goal)


@inner
def _better(leader: Leader, rival: Leader, goal: Goal) -> Leader:
    """The model with the smaller score; of equal ones the earlier.

    A model that is likelier at every length has the smaller exact score, with no tail needed.
    """
    if leader.kind == NO_MODEL:
        return rival
    leader_leads, rival_leads = compare(leader.cover, rival.cover)
    if not rival_leads and not (goal.as_paper and leader_leads):
        return leader
    if not leader_leads and not goal.as_paper:
        return rival
    leader = _scored(leader, goal)
    rival = _scored(rival, goal)
    return rival if rival.score < leader.score else leader
