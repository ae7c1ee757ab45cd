"""A row's routine for people: as an outline, and as a diagram."""
