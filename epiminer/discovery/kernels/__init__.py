"""Kernels: the likelihood of one layer, and the counts that suggest what to fit next."""
