from dataclasses import replace

import numpy as np

from epiminer import SequenceDatabase
from epiminer.core.sequences.matching import Matching


def timed_database(sequences, times, rules, weights=None):
    """Straight from lists, so that tied events stay in the given order."""
    return replace(
        SequenceDatabase.from_lists(sequences),
        times=np.concatenate(times),
        weights=weights and np.array(weights),
        matching=Matching(*rules),
    )
