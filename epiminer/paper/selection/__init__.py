"""Choosing among scored rows: the holdout and the summary."""
