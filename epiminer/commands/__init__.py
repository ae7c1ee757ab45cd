"""One module a command, each a short list of steps, and the steps that they share."""
