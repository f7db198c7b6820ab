"""The kernels that run the pages. None of the reader's settings for Jupyter, IPython or matplotlib reaches them."""

import os
import socket
from pathlib import Path

from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

CLIENT = "jupyter_client.asynchronous.AsyncKernelClient"  # a blocking one would never notice a dead kernel
# Runs before each page. matplotlib is imported in the page's empty folder, where it finds no matplotlibrc.
AFRESH = """%reset -f
__spec__ = None  # which a page needs in order to start processes
__import__("os").chdir({folder!r})
import matplotlib
matplotlib.rcParams.update(matplotlib.rcParamsDefault)
del matplotlib
%matplotlib inline"""


def shut_out_settings(scratch: Path) -> None:
    """Set the environment that the kernels inherit. matplotlib keeps its usual folder, and so its cache of fonts."""
    os.environ["IPYTHONDIR"] = str(scratch)
    os.environ["MATPLOTLIBRC"] = os.devnull
    for name in "MPLBACKEND", "PYTHONSTARTUP":
        os.environ.pop(name, None)


def managers(count: int, scratch: Path) -> list[KernelManager]:
    """Kernels that are not yet started. They use local sockets if they can, since another program may take a port."""
    # With no folder to search, Jupyter falls back on this interpreter, whichever other it knows as `python3`.
    options = {"kernel_spec_manager": KernelSpecManager(kernel_dirs=[]), "client_class": CLIENT}
    if not _holds_sockets(scratch):
        return [KernelManager(**options) for _ in range(count)]
    return [KernelManager(transport="ipc", ip=str(scratch / str(number)), **options) for number in range(count)]


def _holds_sockets(folder: Path) -> bool:
    """Windows has no local sockets, some disks refuse them, and elsewhere a path may have only about 100 bytes."""
    try:
        with socket.socket(socket.AF_UNIX) as trial:
            trial.bind(str(folder / "trial"))  # a longer name than any of a kernel's
    except (AttributeError, OSError):
        return False
    return True
