"""A reader's copy of a released notebook is a program written against kmc. The copies come from git's history."""

import json
import subprocess

import pandas as pd
import papermill
import pytest
import xarray as xr

from tests.releases.released import AT_E1C11FA, RELEASES
from tests.support import ROOT
from tests.support.chapters import notebook

pytestmark = pytest.mark.released

SMALL = {
    "cells": 60, "duration": 6, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "sizes": [20, 40], "budget": 0.001,
    "ensemble": 3, "green": 5, "horizon": 4, "seed": 1,
}  # fmt: skip
CASES = {name: (name, {}) for name in AT_E1C11FA}
CASES["corridor"] = "corridor", {"features": "Entrance(0, 1500); Zone(40, 50, 0.7)", "kernel": "Average(10)"}
CASES["real_road with data"] = "real_road", {"data": "station.csv", "units": "us"}


def saved(release, name):
    found = subprocess.run(["git", "show", f"{release}:notebooks/{name}.ipynb"], cwd=ROOT, capture_output=True)
    assert found.returncode == 0, f"this check needs a clone that has commit {release}: {found.stderr}"
    return found.stdout.decode()


def contents(path):
    """What a program may look for in a file: its columns, or its variables and attributes."""
    if path.suffix == ".csv":
        return set(pd.read_csv(path, nrows=0))
    if path.suffix == ".nc":
        data = xr.load_dataset(path)
        variables = {f"{name}({', '.join(v.dims)}) {v.attrs.get('units', '')}" for name, v in data.variables.items()}
        return {variable.strip() for variable in variables} | set(data.attrs)
    return set()


def lacking(written, wanted):
    """The wanted files that were not written, and the parts that the others lack."""
    lacks = {file: set(parts) - written[file] if file in written else "all" for file, parts in wanted.items()}
    return {file: parts for file, parts in lacks.items() if parts}


@pytest.fixture
def files_of(tmp_path, execute):
    """Run a notebook on a small case, and return the contents of the files that it writes."""

    def files_of(path, extra, folder):
        readings = {"density": range(2, 122), "speed": [70 / (1 + (k / 38) ** 3) ** (2 / 3) for k in range(2, 122)]}
        pd.DataFrame(readings).to_csv(tmp_path / "station.csv", index=False)
        values = {key: SMALL[key] for key in papermill.inspect_notebook(path) if key in SMALL}
        execute(path, values | extra | {"output": folder})
        return {file.name: contents(file) for file in sorted((tmp_path / folder).iterdir())}

    return files_of


@pytest.mark.parametrize("case", CASES)
def test_a_saved_notebook_runs_and_todays_writes_all_that_it_did(case, tmp_path, files_of):
    name, extra = CASES[case]
    pinned = json.loads((ROOT / "tests" / "releases" / "released_files.json").read_text("utf-8"))[case]
    now = files_of(notebook(name), extra, "now")
    assert pinned and lacking(now, pinned) == {}

    for release in (release for release in RELEASES if name in RELEASES[release]):
        copy = tmp_path / f"{release}.ipynb"
        copy.write_text(saved(release, name), "utf-8")
        assert list(papermill.inspect_notebook(copy)) == RELEASES[release][name].split()
        then = files_of(copy, extra, release)
        assert then and lacking(now, then) == {}, release
        if release == "2f52f43":
            assert lacking(then, pinned) == {}
