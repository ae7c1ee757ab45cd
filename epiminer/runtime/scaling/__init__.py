"""Data that is too large to search or to hold: samples, and one file at a time."""
