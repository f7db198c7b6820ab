"""Run every page afresh in each build, several at a time, before Sphinx reads any.

myst-nb would run them one after another as it reads. Here they run first and go into its cache, which is emptied
at the start of each build. With KMC_DRAFT set it is kept, and only pages whose code has changed are run.

Starting a kernel and importing kmc takes as long as a short page does, so each worker keeps its kernel, and clears its
names between pages.
"""

import contextlib
import os
import signal
import tempfile
import threading
import time
from collections.abc import Collection
from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait
from pathlib import Path
from queue import SimpleQueue
from types import FrameType

import nbclient
import page_kernels
import psutil
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from jupyter_client import KernelManager
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from kmc.runs.executors import usable_cores

LOG = logging.getLogger(__name__)
MOST_AT_ONCE = 4  # each page is a process of up to a gigabyte
ALONE = ("algorithms", "speedup", "benchmark")  # they time the engines
LAST = "verdicts"  # it shows what the other chapters have computed, their timings included
FIRST = ("corridor", "look_ahead", "long_jumps")  # the longest, which would otherwise finish alone


def every_page(app: Sphinx, env: BuildEnvironment, *known: set[str]) -> list[str]:
    """Sphinx re-reads a page only when its text changes, but results also depend on kmc and the machine."""
    return sorted(env.found_docs)


def run_pages(app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
    cache = get_cache(env.mystnb_config.execution_cache_path)
    if not os.environ.get("KMC_DRAFT"):
        cache.clear_cache()
    notebooks = {}
    for name in sorted(names, key=lambda name: name not in (*FIRST, LAST)):
        text = Path(env.doc2path(name)).read_text("utf-8")
        if is_myst_markdown_notebook(text):
            notebook = read_myst_markdown_notebook(text, env.myst_config)
            if not _is_cached(cache, notebook):
                notebooks[name] = notebook
    workers = min(usable_cores(), MOST_AT_ONCE)
    late = [name for name in notebooks if name == LAST or name.startswith("guide/")]
    alone = [[name] for name in notebooks if name in ALONE]
    groups = [name for name in notebooks if name not in (*late, *ALONE)], *alone, late
    running: dict[Future, str] = {}
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(workers) as pool:
        page_kernels.shut_out_settings(Path(scratch))
        kernels = page_kernels.managers(workers, Path(scratch))
        idle: SimpleQueue[KernelManager] = SimpleQueue()
        for kernel in kernels:
            idle.put(kernel)
        try:
            for group in groups:
                running = {pool.submit(_run, name, notebooks[name], idle, scratch): name for name in group}
                for future in as_completed(running):
                    name = running[future]
                    LOG.info(f"ran {name} in {future.result():.0f} s")
                    bundle = CacheBundleIn(notebooks[name], name)
                    cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
        finally:
            _abandon(running)
            for kernel in kernels:
                if kernel.has_kernel:
                    kernel.shutdown_kernel(now=True)


def _abandon(pages: Collection[Future]) -> None:
    """Drop any waiting pages, and kill the kernels of the unfinished, including one that is only now starting."""
    running = [page for page in pages if not page.cancel()]
    while wait(running, timeout=0.1).not_done:
        for process in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()


def _is_cached(cache: JupyterCacheAbstract, notebook: NotebookNode) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True


def _run(name: str, notebook: NotebookNode, idle: SimpleQueue[KernelManager], scratch: str) -> float:
    """Fill in the notebook's outputs, and return the seconds taken."""
    began = time.perf_counter()
    kernel = idle.get()
    client = nbclient.NotebookClient(notebook, kernel, record_timing=False)
    notebook.cells.insert(0, new_code_cell(page_kernels.AFRESH.format(folder=tempfile.mkdtemp(dir=scratch))))
    try:
        client.execute()
    except Exception as error:  # a cell's own error, or a kernel that died or never started
        raise SystemExit(f"{name}.md failed: {error}") from None
    finally:
        del notebook.cells[0]
        if client.kc is not None:
            client.kc.stop_channels()
        idle.put(kernel)
    return time.perf_counter() - began


def _interrupted(number: int, frame: FrameType | None) -> None:
    """Leave by SystemExit, which Jupyter Book lets through without a traceback."""
    signal.signal(number, signal.SIG_IGN)  # a second Ctrl-C would cut the clearing up short
    raise SystemExit("The build was interrupted.")


def setup(app: Sphinx) -> dict[str, bool]:
    if threading.current_thread() is threading.main_thread():
        for number in signal.SIGINT, signal.SIGTERM:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _interrupted)
    app.connect("env-get-outdated", every_page)
    app.connect("env-before-read-docs", run_pages)
    return {"parallel_read_safe": True}
