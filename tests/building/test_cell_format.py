"""What `make notebooks` does to IPython's own syntax."""

import jupytext
import pytest

from book import _cell_format
from book._notebook_export.notebook import _code


@pytest.mark.parametrize(
    ("given", "tidy"),
    [
        ("plt.plot( x );", "plt.plot(x);"),
        ("a=1;\nplt.plot(x);  # quiet", "a = 1\nplt.plot(x);  # quiet"),
        ("λ=1\n%time run(λ)", "λ = 1\n%time run(λ)"),
        ("%%time\nrun( 1 )", "%%time\nrun(1)"),
        ("!ls", "!ls"),
    ],
)
def test_magics_and_a_last_semicolon_reach_the_notebook(given, tidy):
    page = _cell_format.formatted(f"```{{code-cell}} ipython3\n{given}\n```\n")
    assert page == f"```{{code-cell}} ipython3\n{tidy}\n```\n"
    [cell] = jupytext.reads(page, "md:myst").cells
    assert _code(cell, 1, is_solution=False).source == tidy


def test_a_folded_cell_keeps_its_cell_magic_on_the_first_line():
    [cell] = jupytext.reads("```{code-cell}\n:tags: [hide-input]\n\n%%time\nrun(1)\n```\n", "md:myst").cells
    assert _code(cell, 1, is_solution=False).source == "%%time\nrun(1)"
