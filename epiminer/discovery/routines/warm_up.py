"""A call on toy data, which compiles the kernels of routines."""

from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.layers.stream import stream_of
from epiminer.discovery.routines.laying import fit_routine


def laying() -> None:
    fit_routine(Routine.parse("a -> b"), stream_of(SequenceDatabase.from_lists(["ab"]), False, 0))
