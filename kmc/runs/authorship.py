"""Telling the reader's own code from that of Python, of installed packages and of `kmc`."""

import os
import site
import sysconfig
from pathlib import Path

_FOLDERS = (
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    site.getusersitepackages(),
    Path(__file__).parents[1],
)
_PREFIXES = tuple(f"{folder}{os.sep}" for folder in _FOLDERS)


def is_library(file: str) -> bool:
    return file.startswith(_PREFIXES)
