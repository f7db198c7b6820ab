"""A reader's copy of a released notebook is a program written against kmc. The copies come from git's history."""

import subprocess

import names
import nbformat
import pandas as pd
import papermill
import pytest
import xarray as xr
from chapters import ROOT, notebook
from released import PARAMETERS, RELEASE

pytestmark = pytest.mark.released

SMALL = {
    "cells": 60, "duration": 6, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "sizes": [20, 40], "budget": 0.001,
    "ensemble": 3, "green": 5, "horizon": 4, "seed": 1,
}  # fmt: skip
CASES = {name: (name, {}) for name in PARAMETERS}
CASES["real_road with data"] = "real_road", {"data": "station.csv", "units": "us"}


def saved(name):
    found = subprocess.run(["git", "show", f"{RELEASE}:notebooks/{name}.ipynb"], cwd=ROOT, capture_output=True)
    assert found.returncode == 0, f"this check needs a clone that has commit {RELEASE}: {found.stderr}"
    return found.stdout.decode()


def names_in(text):
    return names.used("\n".join(cell.source for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code"))


def contents(path):
    """What a program may look for in a file: its columns, or its variables and attributes."""
    if path.suffix == ".csv":
        return set(pd.read_csv(path, nrows=0))
    if path.suffix == ".nc":
        data = xr.load_dataset(path)
        variables = {(name, value.dims, value.attrs.get("units")) for name, value in data.variables.items()}
        return variables | set(data.attrs)
    return set()


@pytest.mark.parametrize("case", CASES)
def test_a_saved_notebook_runs_and_todays_writes_all_that_it_did(case, tmp_path, execute):
    name, extra = CASES[case]
    readings = {"density": range(2, 122), "speed": [70 / (1 + (k / 38) ** 3) ** (2 / 3) for k in range(2, 122)]}
    pd.DataFrame(readings).to_csv(tmp_path / "station.csv", index=False)
    copy = tmp_path / "saved.ipynb"
    copy.write_text(saved(name), "utf-8")
    assert list(papermill.inspect_notebook(copy)) == PARAMETERS[name].split()

    values = {key: SMALL[key] for key in PARAMETERS[name].split() if key in SMALL} | extra
    execute(copy, values | {"output": "then"})
    execute(notebook(name), values | {"output": "now"})
    written = sorted((tmp_path / "then").iterdir())
    assert written
    for then in written:
        now = tmp_path / "now" / then.name
        assert now.exists(), then.name
        assert contents(then) - contents(now) == set(), then.name


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb")))
def test_a_chapter_takes_on_no_name_that_the_api_page_lacks(name):
    allowed = names.public() | (names_in(saved(name)) if name in PARAMETERS else set())
    assert names_in(notebook(name).read_text("utf-8")) - allowed == set()


def test_the_search_for_names_finds_them_however_they_are_imported():
    code = "import kmc\nfrom kmc.book import timing as t\nfrom kmc.book.claims import SIZES\nt.cost\nkmc.Model.x"
    assert names.used(code) == {"kmc.book.timing.cost", "kmc.book.claims.SIZES", "kmc.Model"}
    assert names.used(code) - names.public() == {"kmc.book.timing.cost", "kmc.book.claims.SIZES"}
