"""Calls on toy data, which compile the kernels behind a row's figures."""

from dataclasses import replace

import numpy as np

from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import Walks
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.discovery.findings.tally import Pattern, tally_all


def tallying() -> None:
    places = np.arange(2)
    database = replace(SequenceDatabase.from_lists(["ab"]), times=places)
    walks = Walks(np.array([0, 2]), places, places)
    tally_all([Pattern(Routine.parse("(a -> b)+"), walks)], database, False)
