"""Templates: what the messages of a log have in common, without the values that vary."""
