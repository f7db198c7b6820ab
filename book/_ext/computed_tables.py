"""Let a page include a table that a chapter has computed, wherever `--path-output` has put the build.

A chapter stores each of its tables beside its figures, as /_build/figures/chapter_name.md, without caption or number.
"""

import os
import re
from pathlib import Path

from sphinx.application import Sphinx

INCLUDE = re.compile(r"^```\{include\} /_build/(figures/\w+\.md)\n```$", re.MULTILINE)


def _table(include: re.Match[str]) -> str:
    """If no chapter has stored it, the directive stays, and Sphinx warns of it."""
    path = Path(os.environ["KMC_BUILD"], include[1])
    return path.read_text("utf-8") if path.exists() else include[0]


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = INCLUDE.sub(_table, source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", fill_in)
    return {"parallel_read_safe": True}
