"""The chapters' sources and their notebooks, read without running them."""

import ast
import builtins
import re
import symtable

import jupytext
import nbformat
import papermill
import pytest

import kmc
from book import _cell_format
from book._notebook_export import numbers
from book._notebook_export.notebook import BOOK, chapters, export
from book._notebook_export.prose import Prose
from tests.support import ROOT, names
from tests.support.chapters import notebook

CHAPTERS = chapters()
WITHOUT_EXERCISE = {"verdicts", "benchmark", "own_road"}  # they neither teach nor repeat an experiment
COMPUTED_IN_THEIR_CELL = {("model", "rule"), ("model", "units"), ("benchmark", "curves")}
each_chapter = pytest.mark.parametrize("name", CHAPTERS)


def source(name):
    return jupytext.read(BOOK / f"{name}.md").cells


def tags(cell):
    return set(cell.metadata.get("tags", ()))


def test_every_chapter_has_a_notebook():
    assert sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb")) == CHAPTERS
    assert len(CHAPTERS) >= 17


@each_chapter
def test_the_notebook_is_fresh(name):
    assert notebook(name).read_text("utf-8") == export(name), "run 'make notebooks'"


@each_chapter
def test_the_notebook_is_plain_markdown_and_paired_with_nothing(name):
    cells = nbformat.read(notebook(name), 4).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert not re.search(r":::|\{[a-z:-]+\}`|\$\$ \(|\]\((?!https:)", text)
    assert not jupytext.paired_paths.paired_paths(str(notebook(name)), "ipynb", None)[1:]
    assert jupytext.config.find_jupytext_configuration_file(str(notebook(name))) is None
    assert "jupytext" not in nbformat.read(notebook(name), 4).metadata


def test_myst_becomes_markdown():
    prose = Prose(BOOK)
    text = ":::{prf:lemma} The race\n:label: race\nBy {eq}`rule` {cite}`suntan`,\n\n$$\na\n+ b\n$$ (rule)\n:::"
    assert prose.convert(text) == "> **Lemma 3.1: The race**\n>\n> By (1.1) [1],\n>\n> $$a + b \\tag{1.1}$$"
    assert prose.references().startswith("## References\n\n1. Yi")
    folded = prose.convert(":::{admonition} Solution\n:class: dropdown\nSee [it](model.md).\n:::")
    assert folded == "<details><summary><b>Solution</b></summary>\n\nSee it (chapter 1).\n\n</details>"
    with pytest.raises(ValueError, match="cannot convert"):
        prose.convert("A {term}`road`.")


@each_chapter
def test_every_parameter_is_explained_declared_and_used(name):
    declared, _, setup, *rest = [cell.source for cell in source(name) if cell.cell_type == "code"]
    listed = papermill.inspect_notebook(notebook(name))
    assert list(listed) == re.findall(r"^(\w+):", declared, re.M)
    assert all(row["help"] for row in listed.values())
    constants = [node.value for node in ast.walk(ast.parse(setup)) if isinstance(node, ast.Constant)]
    strings = [str(value).split() for value in constants]
    assert list(listed) in strings and f'Chapter("{name}", ' in setup
    code = "\n".join([setup.partition("page = Chapter(")[2], *rest])
    used = {"output", *re.findall(r"\w+", code)}
    if "page.sweep" in code:
        used |= {"densities", "duration", "replicas", "seed", "scheduler"}
    if "family.models" in code:
        used |= {"other_kernels", "other_slowdowns", "other_jumps"}
    if "page.seed_for" in code:
        used.add("seed")
    assert set(listed) <= used


@each_chapter
def test_a_visible_cell_fits_the_page_and_uses_only_visible_names(name):
    known = {"page", *dir(builtins)}
    for cell in source(name):
        hidden = tags(cell) & {"hide-input", "remove-input", "remove-cell"} and "parameters" not in tags(cell)
        if cell.cell_type == "code" and not hidden:
            nodes = list(ast.walk(ast.parse(cell.source)))
            used = [node for node in nodes if isinstance(node, ast.Name)]
            known |= {node.id for node in used if isinstance(node.ctx, ast.Store)}
            known |= {node.arg for node in nodes if isinstance(node, ast.arg)}
            known |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ExceptHandler)}
            known |= {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
            assert {node.id for node in used} <= known, cell.source
            assert "parameters" in tags(cell) or max(map(len, cell.source.splitlines())) <= 80, cell.source


@each_chapter
def test_the_text_refers_to_every_figure_and_table(name):
    text = (BOOK / f"{name}.md").read_text("utf-8")
    labels = [label for _, label in numbers.of_labels(BOOK) if re.match(f"(fig|tab)-{name}-", label)]
    assert labels and [label for label in labels if f"{{numref}}`{label}`" not in text] == []


@pytest.mark.parametrize("name", sorted(set(CHAPTERS) - WITHOUT_EXERCISE))
def test_an_exercise_has_a_solution_that_runs(name):
    cells = source(name)
    solved = [after for cell, after in zip(cells, cells[1:], strict=False) if "{admonition} Solution" in cell.source]
    assert any(cell.cell_type == "code" and "hide-cell" in tags(cell) for cell in solved)


@each_chapter
def test_a_chapter_asks_for_the_strict_check_and_assigns_to_no_parameter(name):
    _, *cells = [cell.source for cell in source(name) if cell.cell_type == "code"]
    assert "strict=True" in cells[1]
    symbols = symtable.symtable("\n".join(cells), name, "exec").get_symbols()
    assigned = {symbol.get_name() for symbol in symbols if symbol.is_assigned() or symbol.is_imported()}
    assert assigned & set(papermill.inspect_notebook(notebook(name))) == set()


def test_the_internal_names_that_the_chapters_use_are_those_listed():
    code = ["\n".join(cell.source for cell in source(name) if cell.cell_type == "code") for name in CHAPTERS]
    assert set().union(*map(names.used, code)) - names.public() == names.internal()


def test_the_search_for_names_finds_them_however_they_are_imported():
    code = "import kmc\nfrom kmc.book import timing as t\nfrom kmc.book.claims import SIZES\nt.cost\nkmc.Model.x"
    assert names.used(code) == {"kmc.book.timing.cost", "kmc.book.claims.SIZES", "kmc.Model"}
    assert names.used(code) - names.public() == {"kmc.book.timing.cost", "kmc.book.claims.SIZES"}


def test_the_check_of_the_format_finds_untidy_and_long_code():
    page = "```{code-cell} ipython3\nx=[1,2]\n# " + 80 * "y" + "\n```\n"
    assert "x = [1, 2]\n" in _cell_format.formatted(page) and _cell_format.long_lines(page) == [3]
    assert _cell_format.long_lines(page.replace("ipython3\n", "ipython3\n:tags: [hide-input]\n\n")) == []


@each_chapter
def test_a_notebook_first_says_how_to_install_kmc_and_which_version_wrote_it(name):
    note = nbformat.read(notebook(name), 4).cells[0].source.splitlines()[2]
    assert f"version {kmc.__version__} " in note and 'pip install ".[book]"' in note and "clone" in note
    assert "pip install kmc" not in notebook(name).read_text("utf-8")


@each_chapter
def test_the_imports_show_and_the_preamble_is_folded(name):
    _, imports, preamble, *_ = [cell for cell in source(name) if cell.cell_type == "code"]
    folded = {"hide-input"} if name == "verdicts" else set()  # it opens with its table, and shows no code
    assert "import kmc" in imports.source and tags(imports) == folded
    assert "page = Chapter(" in preamble.source and tags(preamble) == {"hide-input"}


def test_the_paper_comes_first_and_unbroken():
    first = ["model", "mesoscopic", "algorithms", "speedup", "look_ahead", "slowdown", "jumps", "verdicts"]
    order = list(numbers.of_chapters(BOOK))
    assert (order[:8], order[-4:]) == (first, ["exclusion", "conservation", "known_results", "benchmark"])


@each_chapter
def test_a_caption_takes_what_was_run_from_the_run(name):
    """A reader may change a parameter and skip an experiment. The new value must not then stand over the old data."""
    parameters = set(papermill.inspect_notebook(notebook(name)))
    for cell in source(name):
        shown = re.findall(r'page\.(?:figure|table)\(\s*"(\w+)"', cell.source)
        if shown and (name, shown[0]) not in COMPUTED_IN_THEIR_CELL:
            fields = [node for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.FormattedValue)]
            used = {node.id for field in fields for node in ast.walk(field) if isinstance(node, ast.Name)}
            assert not used & parameters, shown
