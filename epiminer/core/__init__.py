"""What everything stands on: patterns, sequences, results, options and plugins. No numba."""
