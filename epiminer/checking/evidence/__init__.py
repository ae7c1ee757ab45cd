"""What the data shows once it is laid against the routines, before anything is judged."""
