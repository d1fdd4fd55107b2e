"""Share an export's work among processes that all read the same snapshot of the site."""

import multiprocessing
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from multiprocessing.synchronize import Barrier
from pathlib import Path
from typing import Any, TypeVar

from converters.parallel import ctrl_c_blocked, set_up_worker
from converters.problems import Error
from lodserver.export.options import ExportOptions
from lodserver.export.snapshots import SECONDS_BETWEEN_CHECKS, ErasureWatch
from lodserver.export.worker import Worker
from lodserver.site import Site

Result = TypeVar("Result")

_MAX_SNAPSHOT_ATTEMPTS = 50

# In each process of the pool, these are its worker and the barrier that the processes share.
_worker: Worker
_barrier: Barrier


class Team(ExitStack):
    """Run a `Worker`'s methods in a pool of processes, or in this one if the team has only one member."""

    watch: ErasureWatch

    def __init__(self, site: Site, root: Path, options: ExportOptions, size: int) -> None:
        super().__init__()
        self._site = site
        self._size = size
        self._pool = None
        self.own_worker = Worker(site.folder, root, options)
        self.callback(self.own_worker.site.close)
        if size > 1:
            context = multiprocessing.get_context("spawn")
            arguments = (site.folder, root, options, context.Barrier(size))
            self._pool = ProcessPoolExecutor(size, context, _start_worker, arguments)
            self.callback(self._pool.shutdown, cancel_futures=True)

    def take_snapshot(self) -> None:
        """Make every member read the site as it is now. SQLite cannot share a snapshot, so each takes its own."""
        for _ in range(_MAX_SNAPSHOT_ATTEMPTS):
            if len({*self._run_everywhere(Worker.take_snapshot), self.own_worker.take_snapshot()}) == 1:
                break
        else:
            raise Error("The site is changing too often to be exported by several processes. Use --workers 1.")
        self._run_everywhere(Worker.prepare)
        self.own_worker.prepare()
        self.watch = ErasureWatch(self._site, self.own_worker.app.snapshot)

    def map(self, method: Callable[..., list[Result]], batches: Iterable[Any], *arguments: object) -> Iterator[Result]:
        """Call a `Worker`'s method for each batch, and yield the results in order. Watch for erasures meanwhile."""
        if not self._pool:
            for batch in batches:
                yield from method(self.own_worker, batch, *arguments)
                self.watch.check_if_due()
            return
        futures = deque(self._submit(_call, method, batch, *arguments) for batch in batches)
        while futures:
            if wait([futures[0]], SECONDS_BETWEEN_CHECKS).done:
                yield from _result_of(futures.popleft())
            self.watch.check_if_due()

    def _run_everywhere(self, method: Callable[[Worker], Result]) -> list[Result]:
        """Call a method once in each process of the pool, at the same moment."""
        futures = [self._submit(_call_together, method) for _ in range(self._size)] if self._pool else []
        return [_result_of(future) for future in futures]

    def _submit(self, *function_and_arguments: Any) -> Future[Any]:
        assert self._pool
        try:
            with ctrl_c_blocked():
                return self._pool.submit(*function_and_arguments)
        except BrokenProcessPool:
            raise _broken_pool_error() from None


def _result_of(future: Future[Any]) -> Any:
    try:
        return future.result()
    except BrokenProcessPool:
        raise _broken_pool_error() from None


def _broken_pool_error() -> Error:
    return Error("A process of the export died, perhaps for lack of memory. Export again with --workers 1.")


def _start_worker(site_folder: Path, root: Path, options: ExportOptions, barrier: Barrier) -> None:
    global _worker, _barrier
    set_up_worker()
    _worker = Worker(site_folder, root, options)
    _barrier = barrier


def _call(method: Callable[..., Result], *arguments: object) -> Result:
    return method(_worker, *arguments)


def _call_together(method: Callable[[Worker], Result]) -> Result:
    # A process that waits here can take no other task, so each process gets one.
    _barrier.wait()
    return method(_worker)
