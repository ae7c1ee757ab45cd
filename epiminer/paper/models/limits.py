"""How large a machine may be. A parallel episode of n events has 2^n states, and as many models."""

FULL_STATES = 1 << 10
"""Up to here every model is tried."""
MOST_STATES = 1 << 15
"""Up to here some are: the splits that take one event off an end, and the first superepisodes."""
SOME_SUPEREPISODES = 16

# How much of the work was done for an episode.
COMPLETE, SOME_MODELS, UNRANKED = range(3)
# What kind of model won.
INDEPENDENCE, PREFIX, SUPEREPISODE, CUSTOM = range(4)

LANES = 8
"""How many models are fitted and scored side by side."""
