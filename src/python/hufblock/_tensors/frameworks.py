"""Between NumPy's or PyTorch's tensors and their bytes.

Data is always decoded into a NumPy array of integers as wide as the elements. A tensor is a view of that.
"""

import importlib
import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .header import TYPES, Entry, refuse

Words: TypeAlias = NDArray[Any]

# PyTorch keeps two of these in each element of its last dimension. NumPy has nothing like it.
PAIRED = "F4"
DTYPES = {kind.name: dtype for dtype, kind in TYPES.items()}


def word_type(entry: Entry) -> np.dtype[Any]:
    return np.dtype(f"i{max(TYPES[entry.dtype].bits // 8, 1)}")


def word_shape(entry: Entry) -> tuple[int, ...]:
    return (*entry.shape[:-1], entry.shape[-1] // 2) if entry.dtype == PAIRED else entry.shape


def is_device(value: object) -> bool:
    """Whether PyTorch could mean a device by it, as by 0, "cpu" or "cuda:1"."""
    if isinstance(value, str):
        return value.partition(":")[0] in ("cpu", "cuda", "hpu", "meta", "mlu", "mps", "musa", "npu", "xla", "xpu")
    return isinstance(value, (int, getattr(sys.modules.get("torch"), "device", int)))


class Framework:
    def __init__(self, name: str, device: object) -> None:
        if name not in ("np", "numpy", "pt", "torch", "pytorch"):
            raise ValueError(f"framework must be 'np' or 'pt', not {name!r}")
        self._torch: Any = None if name in ("np", "numpy") else importlib.import_module("torch")
        if self._torch is None and device not in ("cpu", None):
            raise ValueError(f"the device {device!r} needs framework='pt'")
        self._device = self._torch and self._torch.device("cpu" if device is None else device)

    def element_type(self, entry: Entry) -> Any:
        """Refuses what this framework cannot hold, before anything is decoded."""
        name = TYPES[entry.dtype].name
        found = None
        if name is not None and self._torch is not None:
            found = getattr(self._torch, name, None)
        elif name is not None and entry.dtype != PAIRED:
            found = numpy_type(name)
        if found is None or (entry.dtype == PAIRED and entry.shape[-1] % 2):
            framework = "NumPy" if self._torch is None else "PyTorch"
            refuse(f"{framework} cannot hold a tensor of {entry.dtype} with the shape {entry.shape}", "unsupported")
        return found

    def tensor(self, words: Words, element_type: Any) -> Any:
        if self._torch is None:
            return words.view(element_type)
        return self._torch.from_numpy(words).view(element_type).to(self._device)


def numpy_type(name: str) -> Any:
    if not name.startswith(("bfloat", "float8")):
        return np.dtype(name)
    try:
        return getattr(importlib.import_module("ml_dtypes"), name, None)
    except ImportError as error:
        raise ImportError(f"NumPy needs the package ml_dtypes for {name}: pip install ml_dtypes") from error


def describe(name: str, tensor: Any) -> tuple[str, str, tuple[int, ...]]:
    """The name, dtype and shape for the header. Refuses all that `bytes_of` could not handle."""
    if not isinstance(name, str):
        raise TypeError(f"the name of a tensor must be a str, not {type(name).__name__}")
    torch = sys.modules.get("torch")
    if isinstance(tensor, np.ndarray | np.generic):
        element = tensor.dtype.name
    elif torch is not None and isinstance(tensor, torch.Tensor):
        if tensor.layout != torch.strided or tensor.is_meta or tensor.is_nested:
            raise ValueError(f"tensor {name!r} is sparse, nested or without data")
        element = str(tensor.dtype).removeprefix("torch.")
    else:
        raise TypeError(f"tensor {name!r} must be from NumPy or PyTorch, not a {type(tensor).__name__}")

    dtype, shape = DTYPES.get(element), tuple(tensor.shape)
    if dtype is None or (dtype == PAIRED and not shape):
        raise ValueError(f"safetensors cannot hold tensor {name!r}, of {element} with the shape {shape}")
    return name, dtype, (*shape[:-1], shape[-1] * 2) if dtype == PAIRED else shape


def bytes_of(tensor: Any) -> Words:
    """In C order and little-endian. A tensor that is already so, and in the CPU's memory, is not copied."""
    if isinstance(tensor, np.ndarray | np.generic):
        return np.ascontiguousarray(tensor, tensor.dtype.newbyteorder("<"))
    torch = sys.modules["torch"]
    words = getattr(torch, f"int{8 * tensor.element_size()}")
    return np.ascontiguousarray(tensor.detach().resolve_conj().resolve_neg().view(words).cpu().numpy())
