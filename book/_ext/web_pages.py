"""What the HTML pages need beyond the theme: each chapter's notebook to download, and a clean start from disk."""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def offer_notebook(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None) -> None:
    notebook = Path(app.srcdir).parent / "notebooks" / f"{page}.ipynb"
    if notebook.exists():
        sources = Path(app.outdir, "_sources")
        sources.mkdir(exist_ok=True)
        shutil.copyfile(notebook, sources / notebook.name)
        context["ipynb_source"] = notebook.name  # the theme adds it to the download button


def drop_faulty_tags(app: Sphinx, error: Exception | None) -> None:
    """Remove what logs console errors: font preloads, which fail from disk, and Thebe, unused and declared twice."""
    fonts = r'<link rel="preload" as="font"[^>]*>'
    thebe = r"<script[^>]*(sphinx-thebe|>const THEBE).*?</script>"
    for page in Path(app.outdir).rglob("*.html"):
        page.write_text(re.sub(f"{fonts}|{thebe}", "", page.read_text("utf-8")), "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", offer_notebook)
    app.connect("build-finished", drop_faulty_tags)
    return {"parallel_read_safe": True}
