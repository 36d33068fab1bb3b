"""The HDF5 filter. Importing this module lets h5py read and write it."""

import ctypes
import operator
import os

from . import _core

__all__ = ["FILTER_ID", "PLUGIN_PATH", "Hufblock"]

# From the range that HDF5 leaves for private use. Files hold it, so it never changes.
FILTER_ID = 46920

# The folder for $HDF5_PLUGIN_PATH. It is beside the extension, which an editable install keeps apart from this file.
PLUGIN_PATH = os.path.join(os.path.dirname(_core.__file__), "hdf5_plugin")

try:
    import h5py
except ModuleNotFoundError as error:  # those who use netCDF4 or HDF5's own tools need only the path
    if error.name != "h5py":
        raise
    h5py = None


class Hufblock(object if h5py is None else h5py.filters.FilterRefBase):  # type: ignore[misc]
    """The filter's keywords for h5py: `file.create_dataset("x", data=array, **Hufblock(level=3))`."""

    filter_id = FILTER_ID

    def __init__(self, level: int = 0) -> None:
        _core.Options(level=level)  # refuses a bad one before a dataset is made
        self.filter_options = (operator.index(level),)


def _register() -> None:
    """Hand the filter to h5py's own HDF5, which leaves the plugin path and every other HDF5 in the process alone."""
    get_class = ctypes.CDLL(os.path.join(PLUGIN_PATH, "libh5hufblock.so")).H5PLget_plugin_info
    get_class.restype = ctypes.c_void_p
    h5py.h5z.register_filter(get_class())


if h5py is not None:
    _register()
