"""Spread batches of work over several processes, and keep their results in order."""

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
# This keeps every worker busy while it bounds the results that wait in memory.
_PENDING_TASKS_PER_WORKER = 2
_ALLOCATIONS_BETWEEN_COLLECTIONS = 300_000


def batched(items: Iterable[Task], size: int = BATCH_SIZE) -> Iterator[list[Task]]:
    """Yield the items in lists of `size`. The last list may be shorter."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def lead_and_follow(items: Iterable[Task]) -> tuple[Iterator[Task], Iterator[Task]]:
    """Return two iterators over the items. The second must never be ahead of the first.

    An item is freed once both have passed it, whereas `itertools.tee` holds on to dozens, and batches are large.
    """
    waiting: deque[Task] = deque()

    def lead() -> Iterator[Task]:
        for item in items:
            waiting.append(item)
            yield item

    def follow() -> Iterator[Task]:
        while waiting:
            yield waiting.popleft()

    return lead(), follow()


def ordered_map(function: Callable[[Task], Result], tasks: Iterable[Task], workers: int) -> Iterator[Result]:
    """Yield the result of `function` for each task, in order. Start worker processes only if there are many tasks."""
    if workers <= 1:
        yield from map(function, tasks)
        return
    remaining = iter(tasks)
    yield from map(function, islice(remaining, BATCHES_BEFORE_POOL))
    pool = None
    running: deque[Future[Result]] = deque()
    try:
        for task in remaining:
            if pool is None:
                pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), set_up_worker)
            with ctrl_c_blocked():
                running.append(pool.submit(function, task))
            if len(running) > _PENDING_TASKS_PER_WORKER * workers:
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
    """Make the garbage collector run less often, because a conversion makes millions of tuples and almost no cycles."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def ctrl_c_blocked() -> Iterator[None]:
    """Delay Ctrl-C until the block ends, on systems that can.

    A process that starts meanwhile inherits the signal mask, and so prints no traceback before it can ignore Ctrl-C.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)


def set_up_worker() -> None:
    """Make a worker process leave Ctrl-C to its parent, and exit if the parent is killed."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def exit_with_parent() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
