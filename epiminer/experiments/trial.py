"""The options of one experiment, and the runs that it makes with them."""

import copy
from collections.abc import Iterator
from typing import Any

from epiminer.commands.discover import DISCOVER, discover
from epiminer.commands.rank import RANK, rank
from epiminer.commands.request import Request
from epiminer.commands.run import RUN, run
from epiminer.commands.summarize import SUMMARIZE, summarize
from epiminer.core.episodes.episode import Episode
from epiminer.core.errors import UsageError
from epiminer.core.options.stages import Stage, parse_count
from epiminer.core.plugin_system.component import GivenOptions
from epiminer.core.plugin_system.option import Option
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.results.result import Result
from epiminer.experiments.synthetic.generating import Synthetic, draw
from epiminer.experiments.synthetic.recipes import recipe_for

_PAPER_THRESHOLDS = {"min_support": 10}


class Repeating(Stage):
    name = "repeating"

    repeats = Option(
        1,
        "How many seeds to try, counting up from --seed. Default: 1.",
        parse=parse_count,
        metavar="N",
    )


class Trial:
    """An experiment on synthetic data."""

    def __init__(self, name: str, registry: Registry, options: dict[str, Any]) -> None:
        self.recipe, left = recipe_for(name, options)
        given = GivenOptions(left)
        repeats = given.configure(Repeating()).repeats
        self.seeds = range(self.recipe.seed, self.recipe.seed + repeats)
        self._registry, self._options = registry, given.left()
        self._thresholds = {} if name in ("dense", "stream") else _PAPER_THRESHOLDS
        if not self.recipe.plant and name not in ("dense", "routines"):
            raise UsageError("an experiment needs a planted episode; give --plant")

    def datasets(self, **changes: Any) -> Iterator[tuple[int, Synthetic]]:
        for seed in self.seeds:
            recipe = copy.copy(self.recipe)
            vars(recipe).update(changes, seed=seed)
            yield seed, draw(recipe)

    def run(self, data: Synthetic, **more: Any) -> Result:
        options = self._thresholds | self._options | more | {"top": "all"}
        return run(Request(RUN, self._registry, options), data)

    def summarize(self, data: Synthetic, **more: Any) -> Result:
        options = self._thresholds | self._options | more
        return summarize(Request(SUMMARIZE, self._registry, options), data)

    def discover(self, data: Synthetic) -> Result:
        """With no options, as it is meant to be used."""
        options = {"jobs": self._options.get("jobs")}
        return discover(Request(DISCOVER, self._registry, options), data)

    def rank(self, data: Synthetic, episodes: list[Episode]) -> Result:
        return rank(Request(RANK, self._registry, self._options), data, episodes)
