"""Hugging Face's datasets takes URLs apart by rules of its own, so in two places it needs other answers than fsspec's.

To give those to every caller would make a missing relative path mean an absolute one, and break fsspec's own copying.
"""

from .._open.callers import is_called_from


def is_listing() -> bool:
    """It makes URLs of a pattern's matches, which only work if they start with hufblock:// already."""
    return is_called_from("datasets.data_files", "resolve_pattern")


def is_opening() -> bool:
    """It passes such a URL through pathlib before it opens it, which turns hufblock:///data into hufblock://data."""
    return is_called_from("datasets.utils.file_utils", "xopen")
