"""Where notes and warnings go: standard error for a command, and `logging` in Python."""

import logging

log = logging.getLogger("epiminer")
