"""The progress bar of every long calculation, and whether anyone is there to see it."""

import sys
from typing import Any, ClassVar, TextIO

import numpy as np
from tqdm import tqdm


class Bar:
    """A bar from 0 to `total`, for use in a `with` block. `progress` is the public argument of that name."""

    terminal: ClassVar[TextIO | None] = None  # where to show bars that nobody would see, as under papermill

    def __init__(self, total: float, progress: Any) -> None:
        if progress is not None and not isinstance(progress, bool | np.bool_):
            raise TypeError(f"progress must be True, False or None, got {progress!r}")
        self.shown = (self.terminal is not None or someone_is_watching()) if progress is None else bool(progress)
        self._bar = None
        if self.shown:
            layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            delay = 0 if progress else 1  # unless it was asked for, a bar is for work that lasts
            place = {"file": self.terminal, "mininterval": 2, "smoothing": 0} if self.terminal else {}
            self._bar = tqdm(total=total, delay=delay, bar_format=layout, miniters=0, **place)

    def advance(self, amount: float) -> None:
        """Add to the work done. An amount of 0 still refreshes the clock."""
        if self._bar is not None:
            self._bar.update(min(amount, self._bar.total - self._bar.n))

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *error: Any) -> None:
        if self._bar is not None:
            self._bar.close()


def someone_is_watching() -> bool:
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(getattr(shell, "kernel", None), "get_parent"):
        # Jupyter offers the kernel a keyboard. The book's build and papermill do not.
        request = shell.kernel.get_parent()
        return bool(request.get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()
