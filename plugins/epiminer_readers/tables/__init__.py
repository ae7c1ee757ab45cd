"""Tables: their rows, their columns' names, and the options that choose among them."""
