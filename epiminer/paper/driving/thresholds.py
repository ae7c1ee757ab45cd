"""Mining within limits: choosing `auto`, and saying what would fit when a search is too large."""

from collections.abc import Sequence
from fractions import Fraction

from epiminer.core.episodes.table import MOST_VERTICES
from epiminer.core.errors import LimitError
from epiminer.core.files.unpacking import spell_size
from epiminer.core.options.stages import AUTO, Auto, Mining, Shaping
from epiminer.core.text import counted
from epiminer.paper.dataset import Site
from epiminer.paper.driving.driver import Budget, Found, Thresholds, search
from epiminer.paper.mining.state import FINISHED, NO_SIZE_LIMIT, TOO_BULKY, TOO_LONG, TOO_MANY
from epiminer.paper.ranking.scoreboard import Scoreboard
from epiminer.runtime.execution.progress import Progress

# The budget of `auto`: a few seconds of one core, and more for larger data.
_EPISODES = 100_000
_MINING_WORK, _ALL_WORK, _WORK_AN_EVENT = 600_000_000, 4_000_000_000, 400
_WORK_A_LABEL = 3000
_LAST_TRY_IN_WINDOWS = 4
_WITH_GIVEN_SUPPORT = 5
"""Whoever names a support is ready to wait this many times as long for whole patterns."""
_USEFUL_SHARE = 0.05
"""A size limit is the smaller loss, if doing without one needs a higher support than this."""
_SHORT_SEQUENCE = 50
_SIZES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 32, MOST_VERTICES)
_ROUND_NUMBERS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)


def find_candidates(
    site: Site,
    mining: Mining,
    scoreboard: Scoreboard | None = None,
    warns_of_cuts: bool = True,
    shaping: Shaping | None = None,
) -> Found:
    """Mine as asked. Batches that did not go to the scoreboard on the way are in the outcome."""
    support, size = mining.support_in(site.dataset.database.total_weight), mining.max_size
    if support == 1 and isinstance(mining.min_support, Fraction) and mining.min_support < 1:
        mining.warn(
            f"--min-support {float(100 * mining.min_support):g}% is just 1 sequence here, so that "
            "everything is frequent; give 2 or more, or auto"
        )
    found, shaping = None, shaping or Shaping()
    if support == AUTO or size == AUTO:
        chooser = _Chooser(site, mining, shaping, _WITH_GIVEN_SUPPORT if support != AUTO else 1)
        found = chooser.choose(support, size) or chooser.choose_among_many_labels(support, size)
    if found is None and support == AUTO:
        raise LimitError(_nothing_fits(site, mining))
    if found is None:
        assert support != AUTO
        thresholds = Thresholds(support, _SIZES[0] if size == AUTO else size)
        with Progress("Mining and ranking" if scoreboard else "Mining") as progress:
            budget = Budget(mining.max_episodes, mining.max_memory)
            found = search(site, thresholds, budget, progress, scoreboard, shaping)
    if found.outcome != FINISHED:
        raise LimitError(_too_large(site, mining, found))
    left = [name for name, value in (("support", support), ("size", size)) if value == AUTO]
    chosen = f" (auto chose the {' and '.join(left)})" if left else ""
    steered = " for --containing" if found.required else ""
    mining.note(
        f"Mined {counted(found.count, shaping.noun)}{steered} with {found.thresholds}{chosen}"
    )
    if found.at_max_size and warns_of_cuts:
        mining.warn(
            f"the size limit cuts longer patterns short: {found.at_max_size:,} of the episodes "
            f"reach {counted(found.thresholds.max_size or 0, 'event')}, and may be parts of longer "
            "ones; to see those whole, use `epiminer discover`, which needs no limit, or raise "
            "--max-size and perhaps --min-support"
        )
    if not found.count:
        mining.warn(_why_nothing(site, found))
    return found


def _why_nothing(site: Site, found: Found) -> str:
    if len(found.required) > (found.thresholds.max_size or NO_SIZE_LIMIT):
        return "--containing names more labels than an episode may have; raise --max-size"
    if found.required:
        return "no episode with those labels is that frequent; lower --min-support"
    highest = int(site.dataset.index.presence.supports.max())
    if highest == 1:
        return (
            "no label is in two sequences, so no episode recurs; if the labels are ids or hold "
            "ids, read another column with --event, or take the ids out"
        )
    return (
        f"no episode is that frequent: the commonest label is in {counted(highest, 'sequence')}"
        "; lower --min-support"
    )


class _Chooser:
    """Tries thresholds until it has the most generous ones that fit a budget."""

    def __init__(self, site: Site, mining: Mining, shaping: Shaping, patience: int = 1) -> None:
        self.site, self.mining, self.shaping = site, mining, shaping
        index = site.dataset.index
        for_the_data = _WORK_AN_EVENT * len(index.sequences.events)
        self.budget = Budget(
            min(patience * _EPISODES, mining.max_episodes),
            mining.max_memory,
            patience * (_MINING_WORK + for_the_data),
            patience * (_ALL_WORK + 4 * for_the_data),
        )
        self.label_count = len(index.presence.supports)
        # Where no label is in two sequences, a support of 1 just lists them, which suits only few.
        lowest = 1 if self.label_count <= _EPISODES else 2
        self.supports = _support_ladder(max(int(index.presence.supports.max()), lowest))

    def choose(self, support: int | Auto, size: int | Auto | None) -> Found | None:
        if size != AUTO:
            return self.lowest_support(self.supports, size)
        if support != AUTO:
            return self.attempt(support, None) or self.largest_size(support, _SIZES)
        useful = _USEFUL_SHARE * self.site.dataset.database.total_weight
        pivot = next((step for step in self.supports if step >= useful), self.supports[-1])
        # Few sequences share much by chance, so there a share would be too low a bar.
        pivot = max(pivot, *(step for step in self.supports if step <= 10))
        found = self.attempt(pivot, None) or self.largest_size(pivot, _SIZES[1:])
        if found:
            lower = [step for step in self.supports if step < pivot]
            return self.lowest_support(lower, found.thresholds.max_size, found)
        # Windows make long sequences worth mining, and a higher support would hide their triples.
        if self.site.dataset.database.matching.limits_span:
            work = _LAST_TRY_IN_WINDOWS * self.budget.mining_work
            if found := self.attempt(pivot, 3, self.budget._replace(mining_work=work)):
                return found
        higher = [step for step in self.supports if step > pivot]
        return self.lowest_support(higher, 3) or self.lowest_support(self.supports, 2)

    def choose_among_many_labels(
        self, support: int | Auto, size: int | Auto | None
    ) -> Found | None:
        """Each frequent label can be an episode, so very many rare ones use up any budget."""
        episodes, memory, mining_work, all_work = self.budget
        roomier = min(episodes + self.label_count, self.mining.max_episodes)
        if roomier < 1.1 * episodes:
            return None
        work = _WORK_A_LABEL * self.label_count
        self.budget = Budget(roomier, memory, mining_work + work, all_work + 2 * work)
        # Every trial is slow now, and most often the boldest fits.
        lowest = self.supports[0] if support == AUTO else support
        return self.attempt(lowest, None if size == AUTO else size) or self.choose(support, size)

    def attempt(self, support: int, size: int | None, budget: Budget | None = None) -> Found | None:
        thresholds = Thresholds(support, size)
        with Progress(f"Trying {thresholds}") as progress:
            found = search(
                self.site, thresholds, budget or self.budget, progress, None, self.shaping
            )
        return found if found.outcome == FINISHED else None

    def largest_size(self, support: int, sizes: Sequence[int]) -> Found | None:
        best = None
        for size in sizes:
            found = self.attempt(support, size)
            if found is None:
                break
            best = found
        return best

    def lowest_support(
        self, supports: Sequence[int], size: int | None, best: Found | None = None
    ) -> Found | None:
        """`best` is what a higher support is known to give."""
        low, high, has_all = 0, len(supports), False
        while low < high:
            # Where a lower support found nothing new, the lowest will hardly find more.
            step = low if has_all else (low + high) // 2
            found = self.attempt(supports[step], size)
            has_all = bool(found and best and found.count == best.count)
            if found:
                best, high = found, step
            else:
                low = step + 1
        return best


def _support_ladder(highest: int) -> list[int]:
    """Round numbers from 2 up, since what occurs once is no pattern."""
    steps = {2, 3, 4, 5, 6, 8}
    steps.update(step * 10**power for step in _ROUND_NUMBERS for power in range(len(str(highest))))
    return [*sorted(step for step in steps if step < highest), highest]


def _nothing_fits(site: Site, mining: Mining) -> str:
    supports = site.dataset.index.presence.supports
    highest, size = int(supports.max()), mining.max_size
    if (commonest := int((supports == highest).sum())) > mining.max_episodes:
        return (
            f"auto finds no support that fits, since {counted(commonest, 'label')} are equally "
            "common, and each is an episode; raise --max-episodes and --max-memory"
        )
    limit = "" if size == AUTO else f" with --max-size {size or 'none'}"
    remedies = ["leave out --max-size"] if limit else []
    remedies += _splitting(site)
    remedies.append(f"{'or ' if remedies else ''}give both --min-support and --max-size")
    return (
        f"auto finds no support that fits{limit}, since even {counted(highest, 'sequence')} share "
        f"too many or too long episodes; {', '.join(remedies)}"
    )


def _splitting(site: Site) -> list[str]:
    """The advice to cut sequences, if any is long."""
    is_long = site.dataset.database.lengths.max() > _SHORT_SEQUENCE
    return [f"cut long sequences with --split-every {_SHORT_SEQUENCE}"] if is_long else []


def _too_large(site: Site, mining: Mining, failed: Found) -> str:
    support, size = failed.thresholds
    problem, remedy = {
        TOO_LONG: (f"an episode of over {MOST_VERTICES} events, the most there can be", ""),
        TOO_MANY: (f"over {counted(mining.max_episodes, 'episode')}", "raise --max-episodes, or "),
        TOO_BULKY: (f"over {spell_size(mining.max_memory)} of episodes", "raise --max-memory, or "),
    }[failed.outcome]
    chooser = _Chooser(site, mining, failed.shaping)
    smaller = [step for step in _SIZES if size is None or step < size]
    higher = [step for step in chooser.supports if step > support]
    fitting = [chooser.largest_size(support, smaller), chooser.lowest_support(higher, size)]
    # Settings that leave only single events fit, but help nobody.
    fitting = [found for found in fitting if found and (found.table().sizes > 1).any()]
    if not fitting:
        fitting = [chooser.lowest_support(higher, 2)]
    options = " or ".join(str(found.thresholds) for found in fitting if found)
    otherwise = [*_splitting(site), "try `epiminer discover`"][0]
    advice = f"use {options}, which would fit" if options else otherwise
    return f"{failed.thresholds} finds {problem}, so there is no result; {remedy}{advice}"
