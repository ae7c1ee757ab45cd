"""The routines that are one branching simpler than a given one."""

from collections.abc import Iterator
from dataclasses import replace

from epiminer.core.routines.routine import Routine, choice, loop, ordered, required


def simpler(routine: Routine) -> Iterator[Routine]:
    """Without one of its loops, or with an optional part that always comes."""
    if routine.optional:
        yield required(routine)
    if routine.kind == "loop" and len(routine.parts) == 1:
        body = routine.parts[0]
        yield replace(body, optional=body.optional or routine.optional)
    for place, part in enumerate(routine.parts):
        for other in simpler(part):
            parts = [*routine.parts[:place], other, *routine.parts[place + 1 :]]
            whole = _rebuilt(routine, parts)
            yield replace(whole, optional=whole.optional or routine.optional)


def nesting(routine: Routine, depth: int = 1) -> int:
    """How hard it is to read: each loop and optional group, by how deep it lies among those."""
    own = (routine.kind == "loop") + (routine.optional and routine.kind in ("order", "loop"))
    return own * depth + sum(nesting(part, depth + own) for part in routine.parts)


def _rebuilt(routine: Routine, parts: list[Routine]) -> Routine:
    if routine.kind == "order":
        return ordered(parts, routine.edges)
    return choice(parts) if routine.kind == "choice" else loop(*parts)
