"""Routines: their model, reading one off its occurrences, and the search for them."""
