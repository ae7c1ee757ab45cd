"""The options that the two commands take. This loads nothing of the method."""

from epiminer.commands.request import Command
from epiminer.core.options.checking import Checking, Learning
from epiminer.core.options.reading import Reading
from epiminer.core.options.scaling import Scaling
from epiminer.core.options.stages import Running

_SHARED = Reading, Scaling, Running
# Nothing is drawn, so ties keep the file's order. Their order is never held against a case.
LEARN = Command("learn", (Learning, *_SHARED), {"ties": "keep"}, one_sequence_is_fine=True)
CHECK = Command("check", (Checking, *_SHARED), {"ties": "keep"}, one_sequence_is_fine=True)
