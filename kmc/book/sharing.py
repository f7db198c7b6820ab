"""Results that several chapters need, computed once in each build of the book. Outside a build, nothing is kept."""

import hashlib
import os
import pickle
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TypeVar

from filelock import FileLock

from . import files

Result = TypeVar("Result")


def once(key: object, compute: Callable[[], Result]) -> Result:
    """The result of `compute`, or that of another chapter which gave a key with the same `repr`."""
    build = os.environ.get("KMC_BUILD")  # the build sets this, and empties the folder
    if not build:
        return compute()
    path = Path(build, "shared", hashlib.sha256(repr(key).encode()).hexdigest())
    with nullcontext() if os.environ.get("KMC_UNLOCKED") else FileLock(path.with_suffix(".lock")):
        if not path.exists():  # where the disk has locks, a chapter that runs beside this one waits for the result
            files.write(path, pickle.dumps(compute()))
        return pickle.loads(path.read_bytes())
