"""What a command asks of reading, beyond the user's options."""

from typing import NamedTuple

from epiminer.core.templates.templates import Templates


class Needs(NamedTuple):
    by_column: str | None = None
    """The column whose value is each sequence's group. None stands where a case has no value."""
    by_number: bool = False
    """Whether that column is for a threshold, so that many values are no sign of an id."""
    by_order: bool = False
    """Whether that test is by size. Then dates are spelt as in ISO, and the time is the start."""
    by_file: bool = False
    """Whether each sequence's group is the name of its file."""
    one_event_an_activity: bool = False
    """Whether start and complete transitions make one event, unless the user says otherwise."""
    one_sequence_is_fine: bool = False
    """Whether one long sequence is as good as many."""
    known_templates: Templates | None = None
    """Those of a model, or of other files. A message that fits one gets its label."""
