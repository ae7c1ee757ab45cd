"""From the rows of a table to an event log."""
