"""`explain`: one episode's score under each model, and where it occurs."""

from typing import Any

from epiminer.commands.preparing import prepared
from epiminer.commands.request import Command, Request
from epiminer.episodes.episode import Episode
from epiminer.options.reading import Reading
from epiminer.options.stages import Mining, Running, Scoring
from epiminer.results.explanation import Explanation

EXPLAIN = Command("explain", (Scoring, Mining, Reading, Running))


def explain(request: Request, data: Any, episode: Episode) -> Explanation:
    database = prepared(request, data)
    from epiminer.commands.each_model import explain_episode

    return explain_episode(request, database, episode)
