"""Running rankers over candidates, and keeping the best rows."""
