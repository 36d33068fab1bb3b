"""Parts of a file are made on a Dask cluster, and written from there. The caller hears only their sizes.

A part's place in the file is known once all earlier parts have been made, so each waits in a worker's memory until
then. Every task gives the same result when it runs again, which is how Dask makes up for a worker that dies.
"""

import collections
import contextlib
import dataclasses
import functools
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from distributed import Client, get_client, get_worker, wait, worker_client

from .targets import Target

# Seconds that a failed job waits for writes that are under way, so that none comes after the clearing up.
SETTLING_TIME = 30


@dataclasses.dataclass
class Done:
    value: Any

    def result(self) -> Any:
        return self.value

    def release(self) -> None:
        self.value = None


class Cluster:
    """Runs tasks on the workers of `client`, or without one at once and in this process."""

    def __init__(self, client: Any) -> None:
        self.client = client
        # Two for each thread, so that none is idle while the caller answers.
        self.window = 0 if client is None else 2 * max(sum(client.nthreads().values()), 1)

    def submit(self, function: Callable[..., Any], *futures: Any, urgent: bool = False) -> Any:
        """Call `function` with the futures' results. Urgent tasks are those that lead to memory being freed."""
        if self.client is None:
            return Done(function(*(future.result() for future in futures)))
        return self.client.submit(function, *futures, pure=False, priority=int(urgent))

    def settle(self, futures: list[Any]) -> None:
        if self.client is not None and futures:
            with contextlib.suppress(Exception):
                wait(futures, timeout=SETTLING_TIME)  # type: ignore[no-untyped-call]


@contextlib.contextmanager
def connect(client: Client | None) -> Iterator[Cluster]:
    with contextlib.ExitStack() as stack:
        try:
            get_worker()
        except ValueError:
            with contextlib.suppress(ValueError):
                client = client or get_client()
        else:
            # The caller is itself a task. It gives up its thread meanwhile, or the parts might never get one.
            own = stack.enter_context(worker_client())
            client = client or own
        yield Cluster(client)


@dataclasses.dataclass
class Refusal:
    """What a worker answers if it cannot write: why, and the bytes for the caller to write instead."""

    reason: str
    number: int
    offset: int
    data: bytes


def join(size: int, *parts: bytes) -> bytes:
    data = b"".join(parts)
    if len(data) != size:
        raise OSError("a part came out differently when it was made again; do all workers have the same hufblock?")
    return data


def deliver(write: Callable[[int, int, bytes], Any], number: int, offset: int, size: int, *parts: bytes) -> Any:
    data = join(size, *parts)
    try:
        return write(number, offset, data)
    except Exception as error:
        return Refusal(f"{type(error).__name__}: {error}", number, offset, data)


def measured(cluster: Cluster, parts: Iterable[Any]) -> Iterator[tuple[Any, int]]:
    """Each future with the size of its result. Only a window of them is drawn from `parts` ahead of need."""
    sized = ((part, cluster.submit(len, part, urgent=True)) for part in parts)
    pending = collections.deque(itertools.islice(sized, cluster.window))
    try:
        while True:
            pending.extend(itertools.islice(sized, 1))
            if not pending:
                return
            size = pending[0][1].result()
            yield pending.popleft()[0], size
    finally:
        for future in itertools.chain(*pending):
            future.release()


def grouped(parts: Iterable[tuple[Any, int]], min_size: int) -> Iterator[tuple[list[Any], int]]:
    group, total = [], 0
    for part, size in parts:
        group.append(part)
        total += size
        if total >= min_size:
            yield group, total
            group, total = [], 0
    if group:
        yield group, total


def write_parts(cluster: Cluster, parts: Iterable[Any], target: Target) -> None:
    """Write the results of the futures `parts`, one after another."""
    writes: collections.deque[Any] = collections.deque()
    warned = False

    def collect() -> None:
        nonlocal warned
        receipt = writes[0].result()
        writes.popleft()
        if isinstance(receipt, Refusal):
            reason = receipt.reason
            receipt = target.write(receipt.number, receipt.offset, receipt.data)
            if not warned:
                message = f"a worker cannot write to the destination, so its parts pass through the client: {reason}"
                warnings.warn(message, RuntimeWarning, stacklevel=1)
            warned = True
        target.receipts.append(receipt)

    offset = 0
    try:
        for number, (group, size) in enumerate(grouped(measured(cluster, parts), target.min_size)):
            if target.shared and cluster.client is not None:
                task = functools.partial(deliver, target.write, number, offset, size)
                writes.append(cluster.submit(task, *group, urgent=True))
            else:
                writes.append(Done(target.write(number, offset, join(size, *(part.result() for part in group)))))
            offset += size
            if len(writes) > cluster.window:
                collect()
        while writes:
            collect()
    except Exception:
        cluster.settle([write for write in writes if not isinstance(write, Done)])
        raise
    finally:
        for write in writes:
            write.release()
