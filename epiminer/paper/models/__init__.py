"""State counts, fitting, cover probabilities and tails: from an episode to its score."""
