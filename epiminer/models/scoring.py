"""The kernel that gives each episode the smallest score of its rival models."""

import math
from typing import NamedTuple

import numpy as np

from epiminer.kernels.index import Occurrences, Sequences
from epiminer.kernels.jit import inner, kernel
from epiminer.kernels.primitives import filled, is_raised
from epiminer.models.counts import Counts, build_trie, count_states, new_tries, switch_labels
from epiminer.models.cover import Cover, compare, cover_probabilities, expected_support
from epiminer.models.fitting import transition_rates
from epiminer.models.limits import FULL_STATES, INDEPENDENCE, SOME_MODELS, UNRANKED
from epiminer.models.machine import Automaton, build_automaton
from epiminer.models.rivals import NO_MODEL, Candidates, Plan, next_model
from epiminer.models.tails import score_ceiling, tail_score
from epiminer.ragged import Integers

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
    """The cover probabilities under the last row's best model, for each length."""
    listed_models: Integers
    """If it has rows, it gets the kind and identity of every model, for `explain`."""
    listed_figures: np.ndarray
    """Likewise their scores and expected supports."""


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
    candidates: Candidates,
    rows: Integers,
    plan: Plan,
    verdicts: Verdicts,
    stop: Integers,
) -> None:
    table, length_counts = candidates.table, occurrences.length_counts
    event_count = 0
    for count in occurrences.label_counts:
        event_count += count
    tries = new_tries(occurrences)
    nodes = np.zeros((0, 4), np.int64)
    no_counts, no_cover = Counts(np.zeros(0), np.zeros(0)), Cover(np.zeros(len(length_counts)), 0.0)
    for place in range(len(rows)):
        row, cutoff = rows[place], verdicts.scores[place]
        support = table.supports[row]
        vertices = slice(table.offsets[row], table.offsets[row + 1])
        labels = table.labels[vertices]
        machine = build_automaton(labels, table.predecessors[vertices])
        letter_counts, all_occur = _letter_counts(occurrences.label_counts, labels, machine)
        if len(machine.states) == 0:
            verdicts.completeness[place] = UNRANKED
        elif len(machine.states) > FULL_STATES and (plan.prefixes or plan.superepisodes):
            verdicts.completeness[place] = SOME_MODELS

        counts, cursor, boosts = no_counts, filled(4, 0), filled(len(machine.sources), 0)
        leader = Leader(NO_MODEL, 0, no_cover, 0.0)
        tried_independence = False
        listed = 0
        while len(machine.states) and all_occur:
            if is_raised(stop):
                return
            kind, winner = next_model(candidates, plan, row, place, machine, cursor, boosts)
            if kind == NO_MODEL and leader.kind != NO_MODEL:
                break
            if _any(boosts):
                if len(counts.reads) == 0:
                    if switch_labels(tries, labels):
                        nodes = build_trie(sequences, occurrences, tries)
                    counts = count_states(nodes, machine, event_count)
                rates = transition_rates(machine, boosts, counts, letter_counts, event_count)
            elif tried_independence and len(verdicts.listed_models) == 0:
                continue
            else:
                tried_independence = True
                rates = _independent_rates(machine, letter_counts, event_count)
            cover = cover_probabilities(machine, rates, occurrences.lengths)
            rival = Leader(max(kind, INDEPENDENCE), winner, cover, _UNKNOWN)
            if listed < len(verdicts.listed_models):
                _list(verdicts, listed, _scored(rival, length_counts, support, plan.as_paper))
                verdicts.listed_figures[listed, 1] = expected_support(cover, length_counts)
                listed += 1
            leader = _better(leader, rival, length_counts, support, plan.as_paper)
            if cutoff > 0:
                # Any one model's score bounds the minimum from above.
                ceiling = (
                    math.inf if plan.as_paper else score_ceiling(cover, length_counts, support)
                )
                if ceiling < cutoff * (1 - 1e-9):
                    leader = Leader(rival.kind, winner, cover, ceiling)
                leader = _scored(leader, length_counts, support, plan.as_paper)
                if leader.score < cutoff * (1 - 1e-9):
                    break

        leader = _scored(leader, length_counts, support, plan.as_paper)
        verdicts.scores[place] = leader.score if leader.score >= cutoff else -math.inf
        verdicts.expected[place] = expected_support(leader.cover, length_counts)
        verdicts.kinds[place], verdicts.winners[place] = max(leader.kind, 0), leader.winner
        for at in range(len(length_counts) if place == len(rows) - 1 else 0):
            verdicts.last_cover[at] = leader.cover.scaled[at] * math.exp(leader.cover.log_scale)


@inner
def _letter_counts(
    label_counts: Integers, labels: Integers, machine: Automaton
) -> tuple[np.ndarray, bool]:
    counts = np.zeros(machine.letters[-1] + 1)
    all_occur = True
    for vertex in range(len(labels)):
        counts[machine.letters[vertex]] = label_counts[labels[vertex]]
        all_occur &= label_counts[labels[vertex]] > 0
    return counts, all_occur


@inner
def _list(verdicts: Verdicts, place: int, model: Leader) -> None:
    verdicts.listed_models[place, 0], verdicts.listed_models[place, 1] = model.kind, model.winner
    verdicts.listed_figures[place, 0] = model.score


@inner
def _any(boosts: Integers) -> bool:
    found = 0
    for boost in boosts:
        found |= boost
    return found != 0


@inner
def _independent_rates(
    machine: Automaton, letter_counts: np.ndarray, event_count: int
) -> np.ndarray:
    rates = np.zeros(len(machine.vertices))
    for transition in range(len(rates)):
        letter = machine.letters[machine.vertices[transition]]
        rates[transition] = letter_counts[letter] / event_count
    return rates


@inner
def _scored(model: Leader, length_counts: Integers, support: int, as_paper: bool) -> Leader:
    if model.score != _UNKNOWN:
        return model
    score = tail_score(model.cover, length_counts, support, as_paper)
    return Leader(model.kind, model.winner, model.cover, score)


@inner
def _better(
    leader: Leader, rival: Leader, length_counts: Integers, support: int, as_paper: bool
) -> Leader:
    """The model with the smaller score; of equal ones the earlier.

    A model that is likelier at every length has the smaller exact score, with no tail needed.
    """
    if leader.kind == NO_MODEL:
        return rival
    leader_leads, rival_leads = compare(leader.cover, rival.cover)
    if not rival_leads and not (as_paper and leader_leads):
        return leader
    if not leader_leads and not as_paper:
        return rival
    leader = _scored(leader, length_counts, support, as_paper)
    rival = _scored(rival, length_counts, support, as_paper)
    return rival if rival.score < leader.score else leader
