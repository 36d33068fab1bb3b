"""What serves `hufblock.open`: compressed files, their bases, and keeping safe what they replace."""

# Pickles that releases 1.0 and 1.1 wrote look for the function here.
from .opening import open

__all__ = ["open"]
