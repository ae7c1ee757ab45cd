"""Find the routines in an event log, their delays, and the cases that break them.

Start with `discover`. `learn` and `check` flag odd cases, and `contrast` tells what goes with an
outcome. `run`, `mine` and `rank` are the paper's method, for closed strict episodes.
"""

import gc as _gc
import typing as _typing

# These imports make no garbage, and searching them for some would slow every start.
_was_collecting = _gc.isenabled()
_gc.disable()
try:
    from epiminer.api import (
        check,
        contrast,
        discover,
        explain,
        learn,
        mine,
        rank,
        read,
        run,
        summarize,
    )
    from epiminer.core.checks.check import Check
    from epiminer.core.checks.flagged import Flagged, Reason
    from epiminer.core.episodes.episode import Episode
    from epiminer.core.episodes.machine import Boost, Machine, Transition
    from epiminer.core.errors import (
        EpiminerError,
        InputError,
        LimitError,
        PluginError,
        UsageError,
        import_extra,
    )
    from epiminer.core.explanations.explanation import Explanation
    from epiminer.core.files.source import Source
    from epiminer.core.plugin_system.hooks import hookimpl
    from epiminer.core.plugin_system.option import Option
    from epiminer.core.plugin_system.ranker import Context, Ranker, Score
    from epiminer.core.plugin_system.reader import Reader
    from epiminer.core.plugin_system.writer import Writer
    from epiminer.core.results.cover import Cover
    from epiminer.core.results.differences import Differences
    from epiminer.core.results.lags import Lag
    from epiminer.core.results.result import Result
    from epiminer.core.results.row import Row
    from epiminer.core.routines.routine import Routine
    from epiminer.core.sequences.database import SequenceDatabase
    from epiminer.core.sequences.event_log import EventLog
    from epiminer.core.templates.shortening import shortened
    from epiminer.core.templates.templates import Templates
    from epiminer.core.text import (
        counted,
        duration,
        json_text,
        moment,
        percent,
        printable,
        rounded,
        spreadsheet_text,
    )
    from epiminer.experiments.running import experiment
    from epiminer.experiments.synthetic.generating import generate
    from epiminer.version import __version__
finally:
    if _was_collecting:
        _gc.enable()

if _typing.TYPE_CHECKING:
    from epiminer.checking.model import Model
else:

    def __getattr__(name):
        # A model brings its method with it, which no other command should wait for.
        if name != "Model":
            raise AttributeError(f"module 'epiminer' has no attribute {name!r}")
        from epiminer.checking.model import Model

        return Model


__all__ = [
    "Boost",
    "Check",
    "Context",
    "Cover",
    "Differences",
    "EpiminerError",
    "Episode",
    "EventLog",
    "Explanation",
    "Flagged",
    "InputError",
    "Lag",
    "LimitError",
    "Machine",
    "Model",
    "Option",
    "PluginError",
    "Ranker",
    "Reader",
    "Reason",
    "Result",
    "Routine",
    "Row",
    "Score",
    "SequenceDatabase",
    "Source",
    "Templates",
    "Transition",
    "UsageError",
    "Writer",
    "__version__",
    "check",
    "contrast",
    "counted",
    "discover",
    "duration",
    "experiment",
    "explain",
    "generate",
    "hookimpl",
    "import_extra",
    "json_text",
    "learn",
    "mine",
    "moment",
    "percent",
    "printable",
    "rank",
    "read",
    "rounded",
    "run",
    "shortened",
    "spreadsheet_text",
    "summarize",
]
