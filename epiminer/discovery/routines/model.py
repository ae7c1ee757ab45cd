"""A routine with its fitted parameters, which can be stored and laid on other data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import Walks
from epiminer.discovery.routines.rates import Rates


@dataclass(frozen=True, eq=False)
class RoutineModel:
    routine: Routine
    rates: Rates

    def to_dict(self) -> dict[str, Any]:
        rates = {name: np.asarray(value).tolist() for name, value in self.rates._asdict().items()}
        return {"tree": self.routine.to_tree(), **rates}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> RoutineModel:
        """Damage raises KeyError, TypeError, ValueError or InputError."""
        routine = Routine.from_tree(stored["tree"])
        size = len(routine.steps)
        shapes = (2 * size + 1,), (size + 1,), (), (), (2, 3), (size,)
        values: list[Any] = []
        for name, shape in zip(Rates._fields, shapes, strict=True):
            value, bound = np.array(stored[name], float), np.inf if name == "weights" else 1
            if value.shape != shape or not ((value > 0) & (value < bound)).all():
                raise ValueError(f"{name!r} does not fit the routine")
            values.append(value if shape else float(value))
        return cls(routine, Rates(*values))


class Laid(NamedTuple):
    """A routine with the events that it has taken."""

    models: tuple[RoutineModel, ...]
    """Each further one takes occurrences that overlap those before."""
    walks: Walks
    gain: float
    """In nats, less its price."""

    @property
    def model(self) -> RoutineModel:
        return self.models[0]

    @property
    def routine(self) -> Routine:
        return self.model.routine
