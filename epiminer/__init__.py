"""Mine closed strict episodes from event sequences, and rank the few that matter."""

import gc as _gc

# These imports make no garbage, and searching them for some would slow every start.
_was_collecting = _gc.isenabled()
_gc.disable()
try:
    from epiminer.api import contrast, discover, explain, mine, rank, read, run, summarize
    from epiminer.episodes.episode import Episode
    from epiminer.episodes.machine import Boost, Machine, Transition
    from epiminer.errors import (
        EpiminerError,
        InputError,
        LimitError,
        PluginError,
        UsageError,
        import_extra,
    )
    from epiminer.experiments.running import experiment
    from epiminer.experiments.synthetic.generating import generate
    from epiminer.files.source import Source
    from epiminer.plugin_system.hooks import hookimpl
    from epiminer.plugin_system.option import Option
    from epiminer.plugin_system.ranker import Context, Ranker, Score
    from epiminer.plugin_system.reader import Reader
    from epiminer.plugin_system.writer import Writer
    from epiminer.results.cover import Cover
    from epiminer.results.explanation import Explanation
    from epiminer.results.lags import Lag
    from epiminer.results.result import Result
    from epiminer.results.row import Row
    from epiminer.sequences.database import SequenceDatabase
    from epiminer.sequences.event_log import EventLog
    from epiminer.text import (
        counted,
        duration,
        json_text,
        moment,
        percent,
        printable,
        rounded,
        spreadsheet_text,
    )
    from epiminer.version import __version__
finally:
    if _was_collecting:
        _gc.enable()

__all__ = [
    "Boost",
    "Context",
    "Cover",
    "EpiminerError",
    "Episode",
    "EventLog",
    "Explanation",
    "InputError",
    "Lag",
    "LimitError",
    "Machine",
    "Option",
    "PluginError",
    "Ranker",
    "Reader",
    "Result",
    "Row",
    "Score",
    "SequenceDatabase",
    "Source",
    "Transition",
    "UsageError",
    "Writer",
    "__version__",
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
    "mine",
    "moment",
    "percent",
    "printable",
    "rank",
    "read",
    "rounded",
    "run",
    "spreadsheet_text",
    "summarize",
]
