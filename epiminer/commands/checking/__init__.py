"""`learn` and `check`."""
