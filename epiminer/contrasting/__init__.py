"""Finding the episodes that tell groups of sequences apart."""
