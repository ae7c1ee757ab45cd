"""The options of mining, scoring, testing, selecting and running."""

import math
import os
from fractions import Fraction
from typing import Any, Final, Literal

from epiminer.core.errors import UsageError
from epiminer.core.files.unpacking import parse_size
from epiminer.core.plugin_system.component import Component
from epiminer.core.plugin_system.option import Option
from epiminer.core.text import counted

AUTO: Final = "auto"
Auto = Literal["auto"]
USUAL_ALPHA = 0.05


def parse_count(given: object, alternatives: str = "") -> int:
    if not str(given).isdecimal() or not 0 < int(str(given)) < 1 << 40:
        raise ValueError(f"give a whole number from 1 up{alternatives}")
    return int(str(given))


def _parse_support(given: object) -> int | Fraction | Auto:
    """A number of sequences, or a share of them. Fractions keep 7% of 100 at exactly 7."""
    text = str(given).strip().lower()
    if text == AUTO:
        return AUTO
    try:
        value = Fraction(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except (ValueError, ZeroDivisionError):
        value = Fraction(0)
    if value.denominator == 1 and not text.endswith("%") and (value > 1 or text == "1"):
        return int(value)
    if not 0 < value <= 1:
        raise ValueError(
            "give a number of sequences (10), a share up to 100% (0.5%, 0.005) or auto"
        )
    return value


def _parse_max_size(given: object) -> int | Auto | None:
    word = str(given).lower()
    if word == AUTO:
        return AUTO
    return None if word == "none" else parse_count(given, ", none or auto")


def _parse_top(given: object) -> int | None:
    return None if str(given).lower() == "all" else parse_count(given, ", or all")


def _parse_share(given: Any) -> float:
    text = str(given)
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = 0
    if not 0 < value < 1:
        raise ValueError("give a number between 0 and 1, such as 0.05")
    return value


def _as_given(given: Any) -> Any:
    return given


class Stage(Component):
    kind = "stage"


class Mining(Stage):
    name = "mining"

    min_support: Option[int | Fraction | Auto] = Option(
        AUTO,
        "The fewest sequences that an episode must occur in: 10, 0.5%, 0.005 or auto (default).",
        parse=_parse_support,
        metavar="N|SHARE",
    )
    max_size: Option[int | Auto | None] = Option(
        AUTO,
        "The most events in an episode: a number, none or auto (default).",
        parse=_parse_max_size,
        metavar="N",
    )
    max_episodes = Option(
        2_000_000,
        "Stop if the search finds more episodes. Default: 2000000.",
        parse=parse_count,
        metavar="N",
    )
    max_memory = Option(
        1 << 30,
        "Stop if the episodes that are held would need more. Default: 1GB.",
        parse=parse_size,
        metavar="SIZE",
    )

    def support_in(self, sequences: int) -> int | Auto:
        """The minimum support as a number of sequences."""
        if isinstance(self.min_support, Fraction):
            return math.ceil(self.min_support * sequences)
        if isinstance(self.min_support, int) and self.min_support > sequences:
            raise UsageError(
                f"--min-support {self.min_support} is impossible in "
                f"{counted(sequences, 'sequence')}; give at most {sequences}, or auto"
            )
        return self.min_support


class Shaping(Stage):
    name = "shaping"

    shape: Option[str | None] = Option(
        None,
        "Mine only serial or only parallel episodes, closed among their own shape. Default: any.",
        choices=("any", "serial", "parallel"),
        parse=lambda given: None if given == "any" else given,
    )
    maximal = Option(False, "Keep only episodes that no frequent one of the shape contains.")

    @property
    def noun(self) -> str:
        words = "maximal" if self.maximal else "closed", self.shape, "episode"
        return " ".join(filter(None, words))


class Selecting(Stage):
    name = "selecting"

    top: Option[int | None] = Option(
        None,
        "How many rows to give: a number or all. Default: 20 for run, else all.",
        parse=_parse_top,
        metavar="K",
    )
    min_size = Option(
        1,
        "Leave out episodes with fewer events. Default: 1 for mine and rank, else 2.",
        parse=parse_count,
        metavar="N",
    )
    containing: Option[tuple[str, ...]] = Option(
        (),
        "Keep only episodes with this label; if repeated, with all.",
        multiple=True,
        metavar="LABEL",
    )


class Scoring(Stage):
    name = "scoring"

    tail = Option(
        "exact",
        "The exact tail (default), or the paper's approximation.",
        choices=("exact", "paper"),
    )


class Ranking(Scoring):
    name = "ranking"

    ranker: Option[tuple[Any, ...]] = Option(
        ("combined", "independence"),
        "What to score by; the first one sorts. Default: combined, independence.",
        parse=_as_given,
        multiple=True,
        metavar="NAME",
    )


class Testing(Stage):
    name = "testing and reordering"

    sort_by: Option[Any] = Option(
        None,
        "Take the top rows, then order them by this ranker.",
        parse=_as_given,
        metavar="RANKER",
    )
    alpha: Option[float | None] = Option(
        None,
        "Keep only significant episodes, at this family-wise error rate. Default: 0.05 for "
        "summarize and with --holdout, else off.",
        parse=_parse_share,
        metavar="RATE",
    )
    holdout: Option[float | None] = Option(
        None,
        "Keep this share of the sequences out of the search, and test on it.",
        parse=_parse_share,
        metavar="FRACTION",
    )


class Running(Stage):
    name = "running"

    jobs: Option[int | None] = Option(
        None, "The number of threads. Default: all cores.", parse=parse_count, metavar="N"
    )
    scheduler: Option[str | None] = Option(
        None, "Work on the Dask cluster with this scheduler.", metavar="ADDRESS"
    )

    @property
    def thread_count(self) -> int:
        usable = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
        return min(self.jobs or usable or 1, 256)
