"""What the chapter `verdicts` says, draws and saves."""

import ast
import re

import jupytext
import pandas as pd
import papermill
import pytest

from book._ext import computed_tables
from kmc.book import verdicts
from kmc.book.claims import CLAIMS
from tests.support import ROOT
from tests.support.chapters import legend, notebook, show

SMALL = {"cells": 60, "duration": 100, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "seed": 1}


TIMINGS = {"sizes": [20, 40], "budget": 0.001}


def test_verdicts_compares_a_short_run_with_nothing_and_assumes_no_result():
    shown = show("verdicts", **SMALL, **TIMINGS, green=30, unmeasured=True)
    assert "the capacities are not measurable" not in shown.text
    assert "Verdict:" not in shown.text and "Verdict on" not in shown.text and "| Holds" not in shown.text
    assert ", paper" not in shown.text and not [name for name in legend(shown.figures["figure2"]) if "paper" in name]
    assert "rises" not in shown.text and "the hour" not in shown.text and "on 60 cells" in shown.text
    assert "glance" in legend(shown.figures["figure1"])


def test_verdicts_says_why_it_has_no_peak():
    shown = show("verdicts", **SMALL | {"densities": [0.7, 0.8, 0.9]}, **TIMINGS, green=3, unmeasured=True)
    assert "add `densities` below" in shown.text and "not measurable and not" not in shown.text


@pytest.mark.parametrize("name", ["speedup", "verdicts"])
def test_a_cell_that_only_shows_results_takes_what_was_run_from_them(name):
    """A reader may change a parameter and skip the runs. The new value must not then stand over the old data."""
    parameters = {*papermill.inspect_notebook(notebook(name)), "sample", "timed", "race"}
    cells = [cell.source for cell in jupytext.read(ROOT / "book" / f"{name}.md").cells if cell.cell_type == "code"]
    showing = [code for code in cells if re.search(r"page\.(figure|table)\(", code)]
    for code in showing:
        used = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
        assert not used & parameters and "page.parameters" not in code, code
    assert len(showing) > 6


def test_the_page_opens_with_the_table_that_a_build_keeps_for_the_front_page(tmp_path, monkeypatch):
    in_a_notebook = show("verdicts", **SMALL, **TIMINGS, green=3, unmeasured=True).words[1]
    names = ["Figure 1", "Figure 2", "Table 1", "Figure 3", "Figure 4", "Figure 5", "Figure 6", "The PDE"]
    assert re.findall(r"^\| \*\*(.*?)\.\*\*", in_a_notebook, re.M) == names and "scaled up" in in_a_notebook

    monkeypatch.setenv("KMC_BUILD", str(tmp_path))
    for folder in "figures", "shared":
        (tmp_path / folder).mkdir()
    in_the_book = show("verdicts", **SMALL, **TIMINGS, green=3, unmeasured=True).words[1]
    kept = (tmp_path / "figures" / "verdicts_overview.md").read_text("utf-8")
    pages = re.findall(r"\]\((\w+\.md)\)", kept)
    assert kept in in_the_book and len(pages) == 8 and all((ROOT / "book" / page).exists() for page in pages)

    front = [(ROOT / "book" / "index.md").read_text("utf-8")]
    computed_tables.fill_in(None, "index", front)
    assert kept in front[0] and "{include}" not in front[0]


def test_the_cases_are_shown_under_their_claims_and_saved_under_their_numbers(tmp_path):
    shown = show("verdicts", **SMALL, **TIMINGS, green=3, output=str(tmp_path), unmeasured=True)
    saved = pd.read_csv(tmp_path / "verdicts_claims.csv")
    assert tuple(saved) == verdicts.HEADINGS and list(saved.Claim.unique()) == [claim.number for claim in CLAIMS]
    assert all(f"| **{claim.sentence}**" in shown.text.replace("\u00a0", " ") for claim in CLAIMS)
