"""Keep all that the pages write under the build's own `_build`, and let only one build at a time use it.

A page refers to a computed picture as /_build/figures/name.png, wherever `--path-output` has put that folder.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from docutils import nodes
from filelock import FileLock, Timeout
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.osutil import relpath

FIGURES = "/_build/figures/"


def _folder(app: Sphinx) -> Path:
    return Path(app.outdir).resolve().parent


def _has_locks(folder: Path) -> bool:
    """Some network disks refuse every lock, and may do so with the error for one that is taken."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as trial:
        try:
            fcntl.flock(trial, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _lock(app: Sphinx, folder: Path) -> None:
    lock = FileLock(folder / ".lock")  # the system releases it if the build is killed
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise SystemExit(f"Another build is writing to {folder}. Wait for it, or use --path-output.") from None
    app.connect("build-finished", lambda app, error: lock.release(), priority=900)


def claim(app: Sphinx, config: Config) -> None:
    folder = _folder(app)
    folder.mkdir(parents=True, exist_ok=True)
    if _has_locks(folder):
        _lock(app, folder)
    else:
        os.environ["KMC_UNLOCKED"] = "1"  # tells the chapters

    shutil.rmtree(folder / "shared", ignore_errors=True)  # results that pass from one page to another
    if not os.environ.get("KMC_DRAFT"):
        shutil.rmtree(folder / "figures", ignore_errors=True)
    for name in "shared", "figures":
        (folder / name).mkdir(exist_ok=True)
    os.environ["KMC_BUILD"] = str(folder)  # tells a chapter to show its figures for the book, and where
    os.environ["KMC_BOOK"] = str(app.srcdir)


def find_figures(app: Sphinx, tree: nodes.document) -> None:
    for image in tree.findall(nodes.image):
        if image["uri"].startswith(FIGURES):
            path = _folder(app) / "figures" / image["uri"].removeprefix(FIGURES)
            image["uri"] = f"/{Path(relpath(path, app.srcdir)).as_posix()}"  # a leading slash means the source folder


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", claim)
    app.connect("doctree-read", find_figures, priority=100)  # before Sphinx collects the images
    return {"parallel_read_safe": True}
