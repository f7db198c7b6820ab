"""Give no id to two elements of a page, so that a link lands where it should.

sphinx-proof does not tell docutils of its ids. So a theorem's label can be a heading's id, and all proofs share one.
"""

from itertools import chain, count

from docutils import nodes
from sphinx.application import Sphinx


def rename_repeats(app: Sphinx, tree: nodes.document) -> None:
    """A theorem keeps its label. Otherwise the first keeps its id, and the others get a number."""
    elements = sorted(tree.findall(nodes.Element), key=lambda element: "realtype" not in element)
    taken: set[str] = set()
    for element in elements:
        for place, name in enumerate(element["ids"]):
            choices = chain([name], (f"{name}-{number}" for number in count(2)))
            element["ids"][place] = next(choice for choice in choices if choice not in taken)
            taken.add(element["ids"][place])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", rename_repeats, priority=100)  # before Sphinx lists the headings
    return {"parallel_read_safe": True}
