"""What the PDF needs: tables and figures that fit the page, and none of the code that the web folds away."""

from pathlib import Path
from typing import Any

from docutils import nodes
from PIL import Image
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_proof.nodes import proof_node

LINE = 125  # characters that fit across the page in a table
LONG = 1500  # characters in a table that may need more than a page
TALLEST = 1.0  # a figure's height over the page's width, which leaves room for its caption and the text on it
ON_THE_WEB = "This long table is on the web pages, and a run of the chapter's notebook writes it as CSV."


class ForPrint(SphinxPostTransform):
    formats = ("latex",)
    default_priority = 5  # once myst-nb has chosen the outputs, and before the cells are styled

    def run(self, **options: Any) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if cell.get("nb_element") == "cell_code":
                _unbox(cell)
        for proof in list(self.document.findall(proof_node)):  # its box would have an empty title bar
            paragraphs = [child for part in proof.children for child in part.children]
            proof.parent.replace(proof, [*paragraphs, nodes.raw("", r"\hfill$\square$\par", format="latex")])
        for box in list(self.document.findall(nodes.admonition)):
            if box.next_node(nodes.table):  # a page could end between the box's title and its table
                title, *body = box.children
                box.replace_self([nodes.rubric("", "", *title.children), *body])
        for table in self.document.findall(nodes.table):
            if any(label.endswith("-claims") for label in table["ids"]):
                _leave_to_the_web(table)
            _set_widths(table)
        for image in self.document.findall(nodes.image):
            image["width"] = f"{min(1, TALLEST / _shape(image, self.env.srcdir)):.0%}"


def _shape(image: nodes.image, folder: Path) -> float:
    """Its height over its width. The stills of an animation, which are no PNG, stand in a row."""
    for name in image["candidates"].values():
        if name.endswith(".png"):
            with Image.open(Path(folder, name)) as picture:
                return picture.height / picture.width
    return TALLEST


def _leave_to_the_web(table: nodes.table) -> None:
    """Keep the caption, so that its number and the references to it are those of the web pages."""
    row = nodes.row("", nodes.entry("", nodes.paragraph(text=ON_THE_WEB)))
    table.replace(table.next_node(nodes.tgroup), nodes.tgroup("", nodes.colspec(), nodes.tbody("", row), cols=1))


def _unbox(cell: nodes.container) -> None:
    """Keep a cell's visible code, and set its outputs as ordinary text, where they can break across pages."""
    folded = "tag_hide-input" in cell["classes"] and "tag_parameters" not in cell["classes"]
    kept: list[nodes.Node] = []
    for part in cell.children:
        if not (folded and part.get("nb_element") == "cell_code_source"):
            kept += part.children
    cell.parent.replace(cell, kept)


def _set_widths(table: nodes.table) -> None:
    """Share the line among the columns by the length of their text. Left to itself, LaTeX does not wrap them."""
    rows = [[entry.astext() for entry in row.children] for row in table.findall(nodes.row)]
    columns = list(zip(*rows, strict=True))
    needed = [max(len(word) for text in column for word in text.split(" ")) + 3 for column in columns]
    wanted = [max(len(text) for text in column) + 3 for column in columns]
    spare = max(LINE - sum(needed), 0) / max(sum(wanted) - sum(needed), 1)
    for spec, least, most in zip(table.findall(nodes.colspec), needed, wanted, strict=True):
        spec["colwidth"] = round(least + spare * (most - least))
    table["classes"] = [name for name in table["classes"] if name != "colwidths-auto"] + ["colwidths-given"]
    if len(table.astext()) > LONG:
        table["classes"].append("longtable")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(ForPrint)
    return {"parallel_read_safe": True}
