"""Where the likeliest path misses a step that did come. It knows no times, and no long waits."""

from dataclasses import replace

import numpy as np

from epiminer.checking.evidence.layout import Layout, each_once
from epiminer.core.ragged import Integers, offsets_of
from epiminer.core.routines.walks import MISSING, Walks


def mended(layout: Layout) -> Layout:
    is_limited = layout.database.matching.limits_span
    for mend in (*(() if is_limited else (_joined, _with_far_ends)), _by_branch, _with_ties):
        if len(layout.gaps.entries):
            layout = mend(layout)
    return layout


def _joined(layout: Layout) -> Layout:
    """A long wait among other events cuts an occurrence in two, each missing the other's steps."""
    (offsets, steps, places), gaps = layout.walks, layout.gaps
    size, walks = layout.walks.size, layout.numbers[gaps.entries]
    heads, tails = (np.bincount(walks[side < 0], None, size) for side in (gaps.before, gaps.after))
    cut = np.flatnonzero((tails[:-1] > 0) & (heads[1:] > 0))
    last, first = offsets[cut + 1] - tails[cut] - 1, offsets[cut + 1] + heads[cut + 1]
    goes_on = (steps[last + 1] == steps[first]) | (steps[last] == steps[first - 1])
    goes_on &= (layout.sequences[cut] == layout.sequences[cut + 1]) & (places[last] < places[first])
    if not goes_on.any():
        return layout
    cut = cut[goes_on]
    is_kept = np.ones(len(steps), bool)
    is_kept[gaps.entries[np.isin(walks, cut) & (gaps.after < 0)]] = False
    is_kept[gaps.entries[np.isin(walks, cut + 1) & (gaps.before < 0)]] = False
    bounds = np.delete(offsets_of(is_kept)[offsets], cut + 1)
    return replace(layout, walks=Walks(bounds, steps[is_kept], places[is_kept]))


def _with_far_ends(layout: Layout) -> Layout:
    """Or it cuts off first or last steps, too few for an occurrence of their own."""
    while True:
        (_, steps, places), (entries, before, after, _) = layout.walks, layout.gaps
        labels, walks = layout.steps.labels[steps[entries]], layout.numbers[entries]
        is_head = (before < 0) & (places.take(entries + 1, mode="clip") == after)
        is_tail = (after < 0) & (places[entries - 1] == before)
        ends = np.flatnonzero((is_head | is_tail) & ~layout.is_background[labels])
        if not len(ends):
            return layout
        is_head, walks, edges = is_head[ends], walks[ends], np.maximum(before, after)[ends]
        found = np.where(is_head, *layout.free_around(labels[ends], edges, edges))
        others = (walks + np.where(is_head, -1, 1)) % layout.walks.size
        low, high = np.minimum(found, edges), np.maximum(found, edges)
        is_beyond = (low < layout.firsts[others]) & (layout.firsts[others] < high)
        is_beyond &= layout.routines[others] == layout.routines[walks]
        is_taken = layout.is_stray[found] & ~is_beyond
        found = each_once(np.where(is_taken, found, -1), high - low)
        if (found < 0).all():
            return layout
        layout = _filled(layout, entries[ends], found)


def _by_branch(layout: Layout) -> Layout:
    """A missing choice is its likeliest branch, but another may have come out of order."""
    gaps, steps = layout.gaps, layout.walks.steps.copy()
    entries = gaps.entries[gaps.elsewhere < 0]
    rivals = layout.steps.rivals[steps[entries]]
    while (is_untried := rivals != layout.walks.steps[entries]).any():
        entries, rivals, tried = entries[is_untried], rivals[is_untried], steps.copy()
        tried[entries] = rivals
        elsewhere = replace(layout, walks=layout.walks._replace(steps=tried)).gaps.elsewhere
        is_found = elsewhere[gaps.entries.searchsorted(entries)] >= 0
        steps[entries[is_found]] = rivals[is_found]
        entries, rivals = entries[~is_found], layout.steps.rivals[rivals[~is_found]]
    is_same = np.array_equal(steps, layout.walks.steps)
    return layout if is_same else replace(layout, walks=layout.walks._replace(steps=steps))


def _with_ties(layout: Layout) -> Layout:
    """A step that shares its time with the one that it seems to have passed is in its place."""
    database, gaps = layout.database, layout.gaps
    passed = np.where(gaps.elsewhere < gaps.before, gaps.before, gaps.after)
    is_tied = (gaps.elsewhere >= 0) & (database.times is not None)
    for keys in database.times, database.tiebreaks:
        is_tied &= True if keys is None else keys[gaps.elsewhere] == keys[passed]
    found = np.where(is_tied, gaps.elsewhere, MISSING)
    return _filled(layout, gaps.entries, found) if is_tied.any() else layout


def _filled(layout: Layout, entries: Integers, found: Integers) -> Layout:
    places = layout.walks.places.copy()
    places[entries] = found
    return replace(layout, walks=layout.walks._replace(places=places))
