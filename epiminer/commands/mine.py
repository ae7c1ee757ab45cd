"""`mine`: the closed episodes, by falling support."""

from typing import Any

from epiminer.commands.preparing import analysis_of
from epiminer.commands.request import Command, Request
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Mining, Running, Selecting, Shaping
from epiminer.core.results.result import Result

MINE = Command("mine", (Mining, Shaping, Selecting, Reading, Running))


def mine(request: Request, data: Any) -> Result:
    with analysis_of(request, data) as analysis:
        candidates = analysis.mine(analysis.criteria)
        by_support = analysis.score(candidates)
    return analysis.result(by_support.rows, candidates)
