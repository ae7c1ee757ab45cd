"""A call on toy data, which compiles the kernels of checking."""

from epiminer.checking.learning import learn_model
from epiminer.core.sequences.database import SequenceDatabase


def weighing() -> None:
    learn_model(SequenceDatabase.from_lists(["ab", "ab"]), [])
