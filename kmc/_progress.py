"""The progress bar of every long calculation, and where someone might see it."""

import contextlib
import io
import os
import sys
import time
from typing import Any, TextIO

import numpy as np
from tqdm import tqdm

_LOOK: dict[str, Any] = {"bar_format": "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}", "ncols": 50, "ascii": " #"}


class Bar(contextlib.AbstractContextManager["Bar"]):
    """A bar from 0 to `total`, for use in a `with` block. `progress` is the public argument of that name."""

    def __init__(self, total: float, progress: Any) -> None:
        if progress is not None and not isinstance(progress, bool | np.bool_):
            raise TypeError(f"progress must be True, False or None, got {progress!r}")
        watched = (usual := screen()) is sys.stderr
        self.shown = usual is not None if progress is None else bool(progress)
        self._screen = sys.stderr if progress else usual
        self._redraws = watched or (self._screen is not None and self._screen.isatty())  # or else it is a log
        self._total, self._done, self._drawn = total, 0.0, False
        self._began = time.monotonic()
        self._due = 0.0 if progress else 1 if watched else 5  # unless it was asked for, a bar is for work that lasts

    def advance(self, amount: float) -> None:
        """Add to the work done. An amount of 0 still refreshes the clock."""
        self._done = min(self._done + amount, self._total)
        if self.shown and time.monotonic() - self._began >= self._due:
            self._draw()

    def _draw(self, end: str = "") -> None:
        elapsed = time.monotonic() - self._began
        line = tqdm.format_meter(self._done, self._total, elapsed, **_LOOK)
        write(self._screen, f"\r{line}{end}" if self._redraws else f"{line}\n")
        self._drawn, self._due = True, elapsed + (0.2 if self._redraws else 60)

    def __exit__(self, *error: Any) -> None:
        if self._drawn:
            self._draw("\n")


def write(place: TextIO | None, text: str) -> None:
    if place is not None:
        with contextlib.suppress(OSError):  # a closed pipe is no reason to stop the work
            print(text, end="", file=place, flush=True)


def screen() -> TextIO | None:
    """`sys.stderr` if someone is watching it, or the terminal or log of the papermill that runs this notebook."""
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(getattr(shell, "kernel", None), "get_parent"):
        return sys.stderr if sys.stderr is not None and sys.stderr.isatty() else None
    if shell.kernel.get_parent().get("content", {}).get("allow_stdin"):  # only Jupyter offers the kernel a keyboard
        return sys.stderr
    if os.environ.get("KMC_BUILD"):
        return None
    try:  # a kernel sends `sys.stderr` to the notebook, but its descriptor is still papermill's
        return io.TextIOWrapper(io.FileIO(sys.stderr.fileno(), "w", closefd=False))
    except OSError:
        return sys.__stderr__
