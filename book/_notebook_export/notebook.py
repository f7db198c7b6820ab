"""One chapter as a notebook."""

from pathlib import Path

import jupytext
import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import kmc

from . import numbers
from .prose import Prose

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "book"
INSTALLING = (
    f"*This notebook was written by version {kmc.__version__} of `kmc`, and needs that or a later one. The package "
    "is on no registry. To install it, clone the repository of the book* Nonlocal traffic, by kinetic Monte Carlo, "
    '*and run `pip install ".[book]"` in the clone.*'
)
AFTER_A_CHANGE = 'After a change here, run every cell from this one down, including the folded "Check the parameters".'


def chapters() -> list[str]:
    """The pages that take parameters."""
    return sorted(page.stem for page in BOOK.glob("*.md") if "tags: [parameters" in page.read_text("utf-8"))


def export(name: str) -> str:
    """The text of the chapter's .ipynb file. It names no paired file, so saving it writes nowhere else."""
    source = jupytext.read(BOOK / f"{name}.md")
    number = numbers.of_chapters(BOOK)[name]
    prose = Prose(BOOK)
    cells = []
    for cell in source.cells:
        if cell.cell_type == "code":
            is_solution = "<summary><b>Solution" in cells[-1].source
            cells.append(_code(cell, number, is_solution))
        elif text := prose.convert(cell.source):
            cells.append(new_markdown_cell(text))
    title, _, opening = cells[0].source.removeprefix("# ").partition("\n")
    cells[0].source = f"# {number}. {title}\n\n{INSTALLING}\n{opening}"
    if references := prose.references():
        cells.append(new_markdown_cell(references))
    for place, cell in enumerate(cells):
        cell.id = f"{name}-{place}"  # the same in every run
    return nbformat.writes(new_notebook(cells=cells, metadata={"kernelspec": source.metadata.kernelspec})) + "\n"


def _code(cell: nbformat.NotebookNode, number: int, is_solution: bool) -> nbformat.NotebookNode:
    """The same code, folded where the book folds it."""
    tags = set(cell.metadata.get("tags", ()))
    code = cell.source.strip()
    if "page = Chapter(" in code:
        code += f"\npage.number = {number}  # of this chapter in the book, for the captions"
    if "parameters" in tags:
        code = f"# {AFTER_A_CHANGE}\n{code}"
        return new_code_cell(code, metadata={"tags": ["parameters"]})
    folded = {}
    if tags & {"hide-input", "remove-input", "hide-cell"}:
        folded["source_hidden"] = True
        summary = "The code of the solution" if is_solution else "Code behind this section's results"
        if "page = Chapter(" in code:
            summary = "Check the parameters, and set up the page that shows the results"
        if not code.startswith("%%"):  # a cell's magic must come first
            code = f"# {summary}\n{code}"  # JupyterLab shows a folded cell's first line
    if tags & {"hide-output", "hide-cell"}:
        folded["outputs_hidden"] = True
    return new_code_cell(code, metadata={"jupyter": folded} if folded else {})
