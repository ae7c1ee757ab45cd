"""What `explain` returns, and its text."""
