"""Running tasks on any executor, and collecting their results."""

import contextlib
import os
import queue
import threading
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from .._progress import Bar
from . import serialization
from .cancellation import POLL, Cancellation
from .serialization import Work


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def gather(work: Work, tasks: Sequence[tuple], executor: Any, progress: bool | None) -> list[Any]:
    """Return work(*task, cancellation) for each task, in order."""
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(f"executor must be a concurrent.futures.Executor or a Dask Client, got {executor!r}")
    results: dict[int, Any] = {}
    with Bar(len(tasks), progress) as bar:
        if executor is not None:
            try:
                with _sendable(work, executor) as sendable:
                    _run_missing(sendable, tasks, results, executor, bar)
            except BrokenExecutor as error:  # Dask replaces a lost worker; a process pool gives up
                warnings.warn(f"executor broke ({error}); finishing the sweep on threads", RuntimeWarning, stacklevel=3)
        if len(results) < len(tasks):
            threads = ThreadPoolExecutor(usable_cores())
            try:
                _run_missing(work, tasks, results, threads, bar)
            finally:
                threads.shutdown(wait=False)
    return [results[index] for index in range(len(tasks))]


def _sendable(work: Work, executor: Executor) -> contextlib.AbstractContextManager[Work]:
    if isinstance(executor, ThreadPoolExecutor):
        return contextlib.nullcontext(work)
    return serialization.packed(work, executor)


def _run_missing(work: Work, tasks: Sequence[tuple], results: dict[int, Any], pool: Executor, bar: Bar) -> None:
    """Run the tasks that `results` lacks, and add them as they finish."""
    news: queue.SimpleQueue[Future | float] = queue.SimpleQueue()  # finished tasks, and shares of tasks done
    cancellation = Cancellation()
    threads = isinstance(pool, ThreadPoolExecutor)
    if threads and bar.shown:
        cancellation.report = news.put
    places: dict[Future, int] = {}
    try:
        for index, task in enumerate(tasks):
            if index not in results:
                future = pool.submit(_perform, work, task, cancellation)
                places[future] = index
                future.add_done_callback(news.put)
        while len(results) < len(tasks):
            item = _next(news)
            if isinstance(item, Future):
                results[places[item]] = item.result()
                bar.advance(0 if cancellation.report else 1)
            else:
                bar.advance(item)
    except BaseException:
        cancellation.halt[0] = 1
        for future in places:
            future.cancel()
        if not threads:
            cancellation.stop_other_processes()
        raise


def _next(news: queue.SimpleQueue[Future | float]) -> Future | float:
    """The next piece of news or, if none comes soon, a progress of nothing."""
    try:
        return news.get(timeout=POLL)
    except queue.Empty:
        return 0.0


def _perform(work: Work, task: tuple, cancellation: Cancellation) -> Any:
    if cancellation.remote or threading.current_thread() is threading.main_thread():
        return cancellation.supervise(partial(work, *task, cancellation))
    return work(*task, cancellation)
