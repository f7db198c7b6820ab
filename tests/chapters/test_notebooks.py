"""The notebooks, run by papermill from any folder."""

import os
import re

import papermill
import pytest
import xarray as xr
from distributed import Client, LocalCluster

from book._notebook_export import numbers
from book._notebook_export.notebook import BOOK, chapters
from tests.releases.released import FILES
from tests.support.chapters import notebook, outputs, prose, run
from tests.support.clusters import LOCAL

# Far from the paper, and awkward: one replica, one size, an empty and a full road, and both extreme kernels.
AWKWARD = {
    "cells": "3e1", "duration": 4, "replicas": 1, "densities": "[0, 0.4, 1]", "decays": ["0", "inf"], "jumps": 2,
    "sizes": 20, "budget": 0.001, "ensemble": 1, "green": 3, "horizon": 2, "decay": 3, "density": 0, "seed": 1,
    "kernel": "[3, 1]", "slowdown": "Power(1.5)", "start": "random", "burn_in": "1e0", "other_jumps": "[29]",
    "other_kernels": "Exponential(inf)", "other_slowdowns": ["Power(0)"],
    "features": ["Entrance(0, 1500)", "Zone(20, 25, 0.5)"],
}  # fmt: skip


@pytest.mark.parametrize("name", chapters())
def test_a_chapter_runs_with_awkward_parameters(name, tmp_path, execute):
    values = {key: AWKWARD[key] for key in papermill.inspect_notebook(notebook(name)) if key in AWKWARD}
    folder = "my _results_ [1]" if os.name == "nt" else "my *results* <1>"
    execute(notebook(name), {**values, "output": folder})
    assert [output for output in outputs(tmp_path) if output.output_type != "display_data"] == [], "use page.say"
    text = prose(tmp_path)
    expected = [shown for (_, label), shown in numbers.of_labels(BOOK).items() if re.match(f"(fig|tab)-{name}-", label)]
    assert re.findall(r"^\*((?:Fig\.|Table) [\d.]+)\*", text, re.M) == expected
    assert "seed = 1" in text or "cells = 30" in text
    assert not re.search(r"\bnan\b|\| holds|does not hold|(matches|differs) here", text)
    if name in ("speedup", "look_ahead", "slowdown", "jumps", "verdicts"):
        assert "does not apply" in text

    written = {kind: sorted((tmp_path / folder).glob(f"*.{kind}")) for kind in ("png", "pdf", "nc", "csv")}
    figures = text.count("*Fig. ") - len(list((tmp_path / folder).glob("*.gif")))
    assert len(written["png"]) == len(written["pdf"]) == figures
    assert written["nc"], "keep the main data with page.save"
    assert {path.stem for path in written["nc"]} <= {path.stem for path in written["csv"]}
    assert all(xr.load_dataset(path).chapter == name for path in written["nc"])
    assert [file for file in FILES.get(name, "").split() if not (tmp_path / folder / f"{name}_{file}").exists()] == []


def test_the_command_line_with_a_windows_file_a_cluster_and_a_folder_that_looks_like_a_number(tmp_path):
    (tmp_path / "mine.yaml").write_bytes("\ufeffduration: 1e1\r\ndensities:\r\n  - 0.25\r\n  - 0.5\r\n".encode())
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOCAL) as cluster:
        arguments = ["-f", "mine.yaml", "-p", "cells", "2e2", "-y", "decays: [1e4, 5]", "-p", "output", "2026_12_20"]
        result = run("slowdown", tmp_path, *arguments, "-p", "scheduler", cluster.scheduler_address, "--inject-paths")
        with Client(cluster) as client:
            assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) >= 2 * 2 * 2 * 10
    assert result.returncode == 0, result.stderr
    assert [path.name for path in tmp_path.iterdir() if path.is_dir()] == ["2026_12_20"]
    data = xr.load_dataset(tmp_path / "2026_12_20" / "slowdown_figure4.nc")
    assert (data.cells, data.duration, data.density.values.tolist()) == (200, 10, [0.25, 0.5])
    assert set(data.kernel.values) == {"Exponential(decay=10000.0)", "Exponential(decay=5.0)"}


def test_a_misspelt_name_stops_the_run(execute):
    with pytest.raises(papermill.PapermillExecutionError, match=r"Did you mean 'jumps'\?"):
        execute(notebook("jumps"), {"jump": 2})
