"""What is normal, and the cases that differ from it."""
