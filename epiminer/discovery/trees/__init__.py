"""Reading a routine off its occurrences."""
