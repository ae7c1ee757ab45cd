"""From arrays to what people read: rows, reasons in words, and what differs overall."""
