"""The options for data that is too large to search or to hold."""

import sys
from typing import Literal

from epiminer.core.options.stages import Stage, parse_count
from epiminer.core.plugin_system.option import Option

_USUAL_SAMPLE, _USUAL_SAMPLE_OF_FILES = 10_000_000, 1_000_000


def _parse_sample(given: object) -> int | Literal["all"]:
    text = str(given).lower().replace(",", "").replace("_", "")
    return "all" if text == "all" else parse_count(text, " for the events, or all")


class Scaling(Stage):
    name = "scaling"

    each_file = Option(
        False, "No case spans two files, so read one at a time, for data larger than memory."
    )
    sample: Option[int | Literal["all"] | None] = Option(
        None,
        "Search on whole cases with at most this many events, and then count on everything. "
        f"Default: {_USUAL_SAMPLE:,}; with --each-file, {_USUAL_SAMPLE_OF_FILES:,}.",
        parse=_parse_sample,
        metavar="N|all",
    )

    @property
    def most_events(self) -> int:
        """That a search may see."""
        if self.sample == "all":
            return sys.maxsize
        return self.sample or (_USUAL_SAMPLE_OF_FILES if self.each_file else _USUAL_SAMPLE)
