"""`run`: mine, and rank."""

from typing import Any

from epiminer.commands.preparing import analysis_of
from epiminer.commands.request import Command, Request
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Mining, Ranking, Running, Selecting, Shaping, Testing
from epiminer.core.results.result import Result

RUN = Command(
    "run",
    (Mining, Shaping, Ranking, Testing, Selecting, Reading, Running),
    {"top": 20, "min_size": 2},
)


def run(request: Request, data: Any) -> Result:
    with analysis_of(request, data) as analysis:
        candidates = analysis.mine(analysis.criteria)
        ranked = analysis.score(candidates)
    return analysis.result(ranked.rows, candidates)
