"""Hook specifications, what a reader, ranker or writer must offer, and how plugins are loaded."""
