"""How Ctrl-C reaches compiled code, in this process or another."""

import contextlib
import tempfile
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np

POLL = 0.1  # seconds between looks at the bar and at Ctrl-C


class Cancellation:
    """A token by which the caller stops its tasks, and they report their progress.

    Compiled loops ignore signals, but they read `halt`.

    A copy in another process has its own flag, and raises it when `marker`, a file, appears.
    """

    def __init__(self, marker: str | None = None) -> None:
        self.halt = np.zeros(1, np.uint8)
        self.report: Callable[[float], Any] | None = None  # takes the share of a task just done, if wanted
        self.remote = marker is not None
        self.marker = marker or f"kmc-stop-{uuid.uuid4().hex}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Cancellation, (self.marker,)

    def _path(self) -> Path:
        return Path(tempfile.gettempdir(), self.marker)

    def stop_other_processes(self) -> None:
        with contextlib.suppress(OSError):
            self._path().touch()

    def supervise(self, work: Callable[[], Any]) -> Any:
        """Do the work on a second thread, so that this one stays free to hear a signal or see the marker."""
        pool = ThreadPoolExecutor(1)
        try:
            future = pool.submit(work)
            while not wait([future], POLL).done:
                if self.remote and self._path().exists():
                    self.halt[0] = 1
            return future.result()
        except BaseException:
            self.halt[0] = 1
            raise
        finally:
            pool.shutdown(wait=False)
