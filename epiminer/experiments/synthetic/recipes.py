"""The parameters of synthetic data, and their usual values."""

import math
from typing import Any

from epiminer.core.episodes.episode import Episode, as_episode
from epiminer.core.errors import UsageError, did_you_mean
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Stage, parse_count
from epiminer.core.plugin_system.component import GivenOptions
from epiminer.core.plugin_system.option import Option, flag_of

_PRESETS: dict[str, dict[str, Any]] = {
    "plant": {
        "alphabet": 990,
        "plant": ["a -> b -> c -> d:200", "e -> f:20", "k -> (m, n) -> l:10"],
    },
    "plant2": {"plant": ["a -> b -> c:400", "d -> e -> f:400"], "planted_as_noise": True},
    "gap": {"alphabet": 996, "plant": ["a -> b -> c -> d:200"]},
    "noise": {},
    "dense": {"alphabet": 10},
    "stream": {
        "alphabet": 60,
        "skew": 1,
        "gap_probability": 0.3,
        "planted_as_noise": True,
        "plant": [
            "a -> (b, c) -> d:300",
            "e, f:400",
            "g -> h -> g:250",
            "i -> j -> k:200",
            "l -> m -> n -> o -> p -> q -> r:30",
        ],
    },
    "routines": {
        "alphabet": 100,
        "skew": 1,
        "gap_probability": 2 / 3,
        "events": 60_000,
        "patterns": 3,
    },
}
_TAKEN_BY = {
    "routines": {"seed", "events", "alphabet", "skew", "gap_probability", "patterns"},
    "dense": {"seed", "sequences", "alphabet", "patterns"},
    "stream": {"seed", "events", "alphabet", "skew", "gap_probability", "plant", "chattering"},
}
_NOT_IN_THE_PAPER = {"patterns", "events", "chattering"}
RECIPES = tuple(_PRESETS)


def _parse_plant(given: Any) -> tuple[Episode, int]:
    if isinstance(given, str):
        episode, colon, count = given.rpartition(":")
        if not colon:
            raise ValueError("add how often to plant it, as in 'a -> b:200'")
        given = episode, count.strip()
    episode, count = given
    return as_episode(episode), parse_count(count, " after the colon")


def _parse_gap_probability(given: Any) -> float:
    if not 0 <= float(given) < 1:
        raise ValueError("give a number from 0 to below 1")
    return float(given)


def _parse_skew(given: Any) -> float:
    if not 0 <= float(given) < math.inf:
        raise ValueError("give 0 for equal frequencies, or more")
    return float(given)


class Recipe(Stage):
    name = "generating"
    preset = "plant"

    seed = Reading.seed
    sequences = Option(10_000, "How many. Default: 10000.", parse=parse_count, metavar="N")
    min_length = Option(20, "The shortest sequence. Default: 20.", parse=parse_count, metavar="N")
    max_length = Option(30, "The longest sequence. Default: 30.", parse=parse_count, metavar="N")
    alphabet = Option(
        1000,
        "How many labels the noise has. Default: 990 in plant, 996 in gap, 10 in dense, "
        "60 in stream, 100 in routines, else 1000.",
        parse=parse_count,
        metavar="N",
    )
    skew = Option(
        0.0,
        "The noise's Zipf exponent: label i has weight 1/i^X. Default: 1 in a stream, else 0.",
        parse=_parse_skew,
        metavar="X",
    )
    gap_probability = Option(
        0.0,
        "The chance that the next event inside a planted episode is noise. "
        "Default: 0.3 in stream, 2/3 in routines, else 0.",
        parse=_parse_gap_probability,
        metavar="P",
    )
    plant: Option[tuple[tuple[Episode, int], ...]] = Option(
        (),
        "Plant this in place of the usual episodes, as in 'a -> (b, c) -> d:200'. Repeatable.",
        parse=_parse_plant,
        multiple=True,
        metavar="EPISODE:N",
    )
    planted_as_noise = Option(
        False, "Make the planted labels the last of the noise's. Default: only in plant2."
    )
    kinds = Option(
        1,
        "Draw each sequence's noise from one of this many label distributions. Default: 1.",
        parse=parse_count,
        metavar="N",
    )
    patterns = Option(
        5, "How many to plant. Default: 5 in dense, 3 in routines.", parse=parse_count, metavar="N"
    )
    events = Option(
        100_000,
        "The length of stream (default: 100000), or the background of routines (60000).",
        parse=parse_count,
        metavar="N",
    )
    chattering = Option(
        3,
        "(stream) How many labels come in bursts. Default: 3.",
        parse=Reading.seed.parse,
        metavar="N",
    )

    @property
    def planted_labels(self) -> list[str]:
        return sorted({label for episode, _ in self.plant for label in episode.labels})


def recipe_for(name: str, options: dict[str, Any]) -> tuple[Recipe, dict[str, Any]]:
    """The named recipe with the options that it takes, and the options that it does not."""
    if name not in _PRESETS:
        raise UsageError(
            f"no data is named {name!r}{did_you_mean(name, RECIPES)}; use {', '.join(RECIPES)}"
        )
    values = {key: value for key, value in options.items() if value is not None}
    if isinstance(values.get("plant"), dict):
        values["plant"] = list(values["plant"].items())
    known = set(Recipe.declared_options())
    for idle in sorted(known.intersection(values) - _TAKEN_BY.get(name, known - _NOT_IN_THE_PAPER)):
        raise UsageError(f"{flag_of(idle)} has no effect on {name} data; leave it out")
    given = GivenOptions(_PRESETS[name] | values)
    recipe = given.configure(Recipe())
    recipe.preset = name
    _check(recipe)
    return recipe, given.left()


def _check(recipe: Recipe) -> None:
    if recipe.min_length > recipe.max_length:
        raise UsageError(
            f"--min-length {recipe.min_length} is above --max-length {recipe.max_length}; give both"
        )
    if recipe.planted_as_noise and recipe.alphabet < len(recipe.planted_labels):
        raise UsageError(f"--alphabet {recipe.alphabet} cannot hold the planted labels; raise it")
    for episode, _ in recipe.plant:
        if len(episode) > recipe.max_length and recipe.preset != "stream":
            raise UsageError(f"episode {episode} fits into no sequence; raise --max-length")
