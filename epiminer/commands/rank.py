"""`rank`: score given episodes, which are each other's rivals."""

from typing import Any

from epiminer.commands.preparing import analysis_of
from epiminer.commands.request import Command, Request
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Ranking, Running, Selecting, Testing
from epiminer.core.results.result import Result
from epiminer.loading.given_episodes import collect_episodes

RANK = Command("rank", (Ranking, Testing, Selecting, Reading, Running))


def rank(request: Request, data: Any, stored: Any = None, named: Any = None) -> Result:
    episodes = collect_episodes(stored, named)
    with analysis_of(request, data, episodes) as analysis:
        episodes.warn_of_other_limits(analysis.site.dataset.database)
        candidates = analysis.count(episodes)
        ranked = analysis.score(candidates)
    return analysis.result(ranked.rows, candidates)
