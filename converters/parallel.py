"""Spreads a converter's batches over processes and keeps their order."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from converters.problems import Error

Task = TypeVar("Task")
Result = TypeVar("Result")

BATCH_SIZE = 500
# Starting processes takes longer than converting this many batches.
BATCHES_BEFORE_POOL = 6
_ALLOCATIONS_BETWEEN_COLLECTIONS = 300_000


def batched(items: Iterable[Task], size: int = BATCH_SIZE) -> Iterator[list[Task]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def ordered_map(function: Callable[[Task], Result], tasks: Iterable[Task], workers: int) -> Iterator[Result]:
    remaining = iter(tasks)
    yield from map(function, islice(remaining, BATCHES_BEFORE_POOL) if workers > 1 else remaining)
    pool = None
    running: deque[Future[Result]] = deque()
    try:
        for task in remaining:
            pool = pool or ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)
            with _ctrl_c_held():
                running.append(pool.submit(function, task))
            if len(running) > 2 * workers:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    except BrokenProcessPool:
        raise Error("A converter process died, perhaps for lack of memory. Try again with --workers 1.") from None
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """A conversion makes millions of tuples and almost no cycles, so the collector's usual visits are wasted."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A process that starts meanwhile inherits this, and so prints no traceback before it can ignore Ctrl-C."""
    held = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT]) if hasattr(signal, "pthread_sigmask") else None
    try:
        yield
    finally:
        if held is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, held)


def _follow_parent() -> None:
    """Leaves Ctrl-C to the parent, and exits if the parent is killed."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
