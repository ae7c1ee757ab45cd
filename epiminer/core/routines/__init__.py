"""Routines: episodes whose parts may be optional, a choice or a loop."""
