"""A Dask cluster of new processes that is quick to start."""

import contextlib
import multiprocessing

import dask
from distributed import Client, LocalCluster
from distributed.utils import get_mp_context

START = "forkserver" if "forkserver" in multiprocessing.get_all_start_methods() else "spawn"
# Even without a dashboard, a scheduler serves pages. By default every one of them asks for the same port.
LOCAL = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}


@contextlib.contextmanager
def dask_client(workers, threads=1, start=START):
    """A client of this many workers, which share no memory with the test.

    Importing takes a worker far longer than any test's tasks. So they are forked from a server that has done
    nothing else, and they have its environment. With `start="spawn"` they have the test's.
    """
    with dask.config.set({"distributed.worker.multiprocessing-method": start}):
        get_mp_context().set_forkserver_preload(["distributed", "kmc"])
        with LocalCluster(n_workers=workers, threads_per_worker=threads, **LOCAL) as cluster, Client(cluster) as client:
            yield client
