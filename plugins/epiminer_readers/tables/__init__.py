"""From rows and columns to an event log, for every format that has them."""
