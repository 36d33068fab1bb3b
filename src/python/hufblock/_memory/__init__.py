"""What serves `compress`, `decompress`, their incremental forms and the codecs: coding from one buffer to another."""

# Pickles that releases 1.0 and 1.1 wrote look for the two functions here.
from .oneshot import compress, decompress

__all__ = ["compress", "decompress"]
