"""PyTorch's tied weights: several names for one memory, of which a safetensors file holds only one."""

import collections
from collections.abc import Container, Mapping
from typing import Any


def duplicates_in(state: Mapping[str, Any], preferred: Container[str] = ()) -> dict[str, str]:
    """For each tensor that another one holds in full, that other's name.

    As in the safetensors package, the one that is kept covers the whole storage, and is the first by name unless
    another is `preferred`. Views of which none covers it are all kept, so nothing is ever left out.
    """
    groups: dict[object, list[str]] = collections.defaultdict(list)
    for name in sorted(state):
        if not state[name].is_meta and state[name].numel():
            groups[state[name].device, state[name].untyped_storage().data_ptr()].append(name)

    duplicates: dict[str, str] = {}
    for names in groups.values():
        if whole := [name for name in names if covers_storage(state[name])]:
            kept = min(whole, key=lambda name: name not in preferred)
            duplicates |= {name: kept for name in names if name != kept}
    return duplicates


def covers_storage(tensor: Any) -> bool:
    """Whether each element of the storage is in the tensor once, in any order of the dimensions."""
    axes = sorted(range(tensor.dim()), key=tensor.stride, reverse=True)
    return bool(tensor.nbytes == tensor.untyped_storage().nbytes() and tensor.permute(axes).is_contiguous())
