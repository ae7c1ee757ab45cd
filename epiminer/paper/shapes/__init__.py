"""Mining serial episodes alone, and keeping only the maximal ones."""
