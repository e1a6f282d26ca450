"""Running numbered work: threads, child processes, the deadline, checkpoints, Dask."""
