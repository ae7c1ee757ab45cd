"""What the compiled miner and models share. Only its submodules import numba."""
