"""What `check` returns: flagged cases, their reasons, and what differs overall."""
