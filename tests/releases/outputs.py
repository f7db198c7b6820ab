"""The files that the notebooks write on a small case. Run as a module, it prints them as a file for `files/`."""

import json
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
import papermill
import xarray as xr

from tests.support import ROOT

SMALL = {
    "cells": 60, "duration": 6, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "sizes": [20, 40], "budget": 0.001,
    "ensemble": 3, "green": 5, "horizon": 4, "seed": 1,
}  # fmt: skip
CASES = {path.stem: (path.stem, {}) for path in sorted((ROOT / "notebooks").glob("*.ipynb"))}
CASES["corridor"] = "corridor", {"features": "Entrance(0, 1500); Zone(40, 50, 0.7)", "kernel": "Average(10)"}
CASES["real_road with data"] = "real_road", {"data": "station.csv", "units": "us"}


def contents(path):
    """What a program may look for in a file: its columns, or its variables and attributes."""
    if path.suffix == ".csv":
        return set(pd.read_csv(path, nrows=0))
    if path.suffix == ".nc":
        data = xr.load_dataset(path)
        variables = {f"{name}({', '.join(v.dims)}) {v.attrs.get('units', '')}" for name, v in data.variables.items()}
        return {variable.strip() for variable in variables} | set(data.attrs)
    return set()


def written_by(execute, path, extra, output):
    """The contents of each file. `execute(path, parameters)` must run a notebook in the parent of `output`."""
    readings = {"density": range(2, 122), "speed": [70 / (1 + (k / 38) ** 3) ** (2 / 3) for k in range(2, 122)]}
    pd.DataFrame(readings).to_csv(output.parent / "station.csv", index=False)
    values = {key: SMALL[key] for key in papermill.inspect_notebook(path) if key in SMALL}
    execute(path, parameters=values | extra | {"output": output.name})
    return {file.name: contents(file) for file in sorted(output.iterdir())}


def main():
    cases = []
    for case, (name, extra) in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            execute = partial(papermill.execute_notebook, output_path=None, cwd=folder, progress_bar=False)
            files = written_by(execute, ROOT / "notebooks" / f"{name}.ipynb", extra, Path(folder, "results"))
        lines = ",\n".join(f'  "{file}": {json.dumps(sorted(parts))}' for file, parts in files.items())
        cases.append(f' "{case}": {{\n{lines}\n }}')
    print("{\n" + ",\n".join(cases) + "\n}")


if __name__ == "__main__":
    main()
