"""Stop `jb build .`, which finds the links to the book's two files at the top level, before it writes anything."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx

EXTENSIONS = Path(__file__).resolve().parent


def setup(app: Sphinx) -> dict[str, bool]:
    if not Path(app.srcdir).is_relative_to(EXTENSIONS.parent):
        shutil.rmtree(EXTENSIONS / "__pycache__", ignore_errors=True)  # written as this file was imported
        raise SystemExit("The book is in the folder book. Run: jb build book")
    return {"parallel_read_safe": True}
