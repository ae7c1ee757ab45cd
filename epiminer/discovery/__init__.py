"""`discover`: layers of episodes that explain the events, their fit and their search."""
