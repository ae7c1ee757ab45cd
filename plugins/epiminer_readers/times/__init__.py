"""From times as people write them to times that can be compared."""
