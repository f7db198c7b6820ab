"""`python -m book._notebook_export`, or `make notebooks`. Name chapters to write only those."""

import sys

from .notebook import ROOT, chapters, export

for name in sys.argv[1:] or chapters():
    (ROOT / "notebooks" / f"{name}.ipynb").write_text(export(name), "utf-8", newline="\n")
