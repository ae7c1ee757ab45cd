"""`summarize`: the few significant episodes that do not explain each other."""

from typing import Any

from epiminer.commands.preparing import analysis_of
from epiminer.commands.request import Command, Request
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import (
    USUAL_ALPHA,
    Mining,
    Ranking,
    Running,
    Selecting,
    Shaping,
    Testing,
)
from epiminer.core.results.result import Result

SUMMARIZE = Command(
    "summarize",
    (Mining, Shaping, Ranking, Testing, Selecting, Reading, Running),
    {"min_size": 2, "alpha": USUAL_ALPHA},
)


def summarize(request: Request, data: Any) -> Result:
    with analysis_of(request, data) as analysis:
        # A summary is chosen from all that is significant, whatever part of it is to be shown.
        candidates = analysis.mine(analysis.criteria.unfiltered(), as_one_batch=True)
        significant = analysis.score(candidates)
    return analysis.result(analysis.summarise(significant), candidates)
