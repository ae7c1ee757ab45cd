"""Episodes: their order, notation, machine and drawing. No numba."""
