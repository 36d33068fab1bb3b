"""What serves `hufblock.dask`: one file that many workers write."""
