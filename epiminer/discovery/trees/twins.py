"""Firmer routines that look like a given one when a step's label is common in the background."""

from collections.abc import Iterator
from dataclasses import replace

from epiminer.core.episodes.order import members
from epiminer.core.routines.routine import Routine, choice, loop, ordered, required, serial
from epiminer.discovery.trees.reading import forks_in


def twins_of(routine: Routine) -> Iterator[Routine]:
    """Each differs in one place."""
    for twin in _at_the_top(routine):
        yield replace(twin, optional=routine.optional)
    for place, part in enumerate(routine.parts):
        for twin in twins_of(part):
            parts = [*routine.parts[:place], twin, *routine.parts[place + 1 :]]
            yield replace(_with_parts(routine, parts), optional=routine.optional)


def _at_the_top(routine: Routine) -> Iterator[Routine]:
    if routine.kind == "loop" and len(routine.parts) == 1:
        # A stray event after the last round makes a way back look like an optional last step.
        body = routine.parts[0]
        if body.kind == "order" and not forks_in(body) and body.parts[-1].optional:
            yield loop(serial(body.parts[:-1]), required(body.parts[-1]))
    elif forks_in(routine):
        yield from _floating_further(routine)


def _floating_further(order: Routine) -> Iterator[Routine]:
    """A step beside others looks optional if its late events are taken for strays."""
    edges = [(a, b) for b, mask in enumerate(order.predecessors) for a in members(mask)]
    for place, part in enumerate(order.parts):
        is_beside = sum(place in edge for edge in edges) < len(order.parts) - 1
        if part.optional and part.kind == "step" and is_beside:
            parts = [*order.parts[:place], required(part), *order.parts[place + 1 :]]
            yield ordered(parts, edges)
            if loosened := {edge for edge in order.edges if edge[0] == place}:
                yield ordered(parts, set(edges) - loosened)


def _with_parts(routine: Routine, parts: list[Routine]) -> Routine:
    if routine.kind == "order":
        return ordered(parts, routine.edges)
    return choice(parts) if routine.kind == "choice" else loop(*parts)
