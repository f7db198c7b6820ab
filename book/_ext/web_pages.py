"""What the web pages need beyond the theme: notebooks to download, figures that enlarge, a clean start from disk."""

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


def link_images(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Sphinx links an image to its file, where a tap enlarges it, only if it has been given a width or a scale."""
    if app.builder.format == "html":
        for image in tree.findall(nodes.image):
            if "scale" not in image:
                image.setdefault("width", "auto")


def drop_faulty_tags(app: Sphinx, error: Exception | None) -> None:
    """Remove what logs console errors: font preloads, which fail from disk, and Thebe, unused and declared twice."""
    fonts = r'<link rel="preload" as="font"[^>]*>'
    thebe = r"<script[^>]*(sphinx-thebe|>const THEBE).*?</script>"
    search_id = 'id="search-input"'  # which nothing uses, and the search page has twice
    for page in Path(app.outdir).rglob("*.html"):
        page.write_text(re.sub(f"{fonts}|{thebe}|{search_id}", "", page.read_text("utf-8")), "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", offer_notebook)
    app.connect("doctree-resolved", link_images)
    app.connect("build-finished", drop_faulty_tags)
    return {"parallel_read_safe": True}
