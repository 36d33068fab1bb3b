"""What serves `hufblock.fsspec`: archives in another filesystem, which is called the store."""
