"""Results that several chapters need, computed once in each build of the book. Outside a build, nothing is kept."""

import hashlib
import os
import pickle
from collections.abc import Callable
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
    with FileLock(path.with_suffix(".lock")):  # a chapter that is running beside this one waits for the result
        if not path.exists():
            files.write(path, pickle.dumps(compute()))
        return pickle.loads(path.read_bytes())
