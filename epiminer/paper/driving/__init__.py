"""Driving the mining kernels over the workers, and choosing thresholds."""
