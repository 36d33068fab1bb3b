"""Decoding tensors, and parts of them, into the arrays that keep them."""

import bisect
import math
import operator
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from .frameworks import Words
from .plain import Content

# What one thread takes at a time, and the most that a slice decodes before it picks its elements out. It is several
# huge pages, so that two threads seldom fault the same one.
TASK_SIZE = 8 << 20
MIN_BLOCK_SIZE = 4096


def read_all(content: Content, offset: int, arrays: Sequence[Words], threads: int) -> None:
    """Fill `arrays`, whose data lies end to end from `offset` to the end of the content.

    The threads share out whole blocks, not tensors, so they stay busy whether those are a few large or many small.
    """
    targets = [array.reshape(-1).view(np.uint8) for array in arrays]
    starts = [offset]
    for target in targets:
        starts.append(starts[-1] + target.size)
    cuts = [offset]
    while cuts[-1] < content.size:
        cuts.append(content.block(cuts[-1] + TASK_SIZE - 1)[1])

    def fill(position: int, end: int) -> None:
        number = bisect.bisect_right(starts, position) - 1
        while position < end:
            position += content.readinto(position, targets[number][position - starts[number] : end - starts[number]])
            number += 1

    if threads == 1 or len(cuts) <= 2:
        fill(offset, content.size)
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, cuts, cuts[1:]))  # after an exception, map() cancels the tasks that have not begun


def parse_index(index: Any, shape: Sequence[int]) -> tuple[list[range], list[int]] | None:
    """The positions that an index picks in each dimension, and the result's shape.

    None unless the index is made of integers, forward slices and at most one ellipsis.
    """
    items = list(index) if isinstance(index, tuple) else [index]
    ellipses = [place for place, item in enumerate(items) if item is Ellipsis]
    basic = all(
        isinstance(item, int | np.integer | slice) and not isinstance(item, bool) for item in items if item is not ...
    )
    if not basic or len(ellipses) > 1:
        return None
    missing = len(shape) - len(items) + len(ellipses)
    if missing < 0:
        raise IndexError(f"too many indices for a tensor of {len(shape)} dimensions")
    place = ellipses[0] if ellipses else len(items)
    items[place : place + 1] = [slice(None)] * missing

    picks, result = [], []
    for item, side in zip(items, shape, strict=True):
        if isinstance(item, slice):
            picks.append(range(side)[item])
            result.append(len(picks[-1]))
        elif -side <= item < side:
            position = operator.index(item) % side
            picks.append(range(position, position + 1))
        else:
            raise IndexError(f"index {item} is out of range for a dimension of size {side}")
    return (picks, result) if all(pick.step > 0 for pick in picks) else None


def read_part(content: Content, offset: int, shape: Sequence[int], picks: Sequence[range], out: Words) -> None:
    """Fill `out` with the picked elements of the tensor at `offset`, decoding only blocks that hold some of them."""
    if out.size == 0:
        return
    strides = [math.prod(shape[axis + 1 :]) * out.itemsize for axis in range(len(shape))]
    first = offset + sum(pick[0] * stride for pick, stride in zip(picks, strides, strict=True))
    steps = [pick.step * stride if len(pick) > 1 else 0 for pick, stride in zip(picks, strides, strict=True)]
    begin, end = content.block(first)
    gather(content, first, steps, out, max(end - begin, MIN_BLOCK_SIZE))


def gather(content: Content, first: int, steps: Sequence[int], out: Words, block_size: int) -> None:
    """`out[i, j, ...]` is the element at `first + i * steps[0] + j * steps[1] + ...`."""
    # From the innermost dimension outward: the bytes from the first element to the last, and the widest hole in them.
    span, widest_hole = out.itemsize, 0
    for side, step in zip(reversed(out.shape), reversed(steps), strict=True):
        widest_hole = max(widest_hole, step - span)
        span += (side - 1) * step

    if span == out.nbytes:
        content.readinto(first, out)
    elif widest_hole < block_size and span <= TASK_SIZE:
        out[...] = np.ndarray(out.shape, out.dtype, content.read(first, span), strides=steps)
    elif len(out) == 1:
        gather(content, first, steps[1:], out[0, ...], block_size)
    else:
        half = len(out) // 2
        for start, part in ((0, out[:half]), (half, out[half:])):
            gather(content, first + start * steps[0], [steps[0] if len(part) > 1 else 0, *steps[1:]], part, block_size)
