"""Random data with episodes planted in it, and the truth beside it."""
