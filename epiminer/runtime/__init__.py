"""What the methods run on: compiled kernels, threads, Dask and progress."""
