"""Raw logs: lines with a time, a header and a message."""
