"""`contrast`: the episodes that tell groups of sequences apart."""

from typing import Any

from epiminer.commands.request import Command, Request
from epiminer.contrasting.groups import make_groups, needs_of
from epiminer.core.options.contrasting import Choosing, Grouping
from epiminer.core.options.reading import Reading
from epiminer.core.options.stages import Mining, Running
from epiminer.core.results.result import Result

CONTRAST = Command(
    "contrast", (Grouping, Choosing, Mining, Reading, Running), one_sequence_is_fine=True
)
_PARTS = (
    "The parts of a case count as separate cases, so a habit of a few long ones can pass for a "
    "difference between the groups."
)


def contrast(request: Request, data: Any) -> Result:
    grouping = request.stage(Grouping)
    database = request.read(data, **needs_of(grouping, data))
    groups = make_groups(grouping, data, database)
    if grouping.by is not None and (request.reading.split_gap or request.reading.split_every):
        groups = groups._replace(remarks=(*groups.remarks, _PARTS))
    request.mining.support_in(groups.database.total_weight)
    from epiminer.commands.comparison import compare

    return compare(request, groups)
