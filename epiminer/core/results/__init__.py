"""What the commands return: rows, results and explanations."""
