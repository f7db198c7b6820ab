"""The recipes on the Guide's page about re-running, taken from the page itself."""

import re
import runpy
import shlex
import shutil

import numpy as np
import pytest
import xarray as xr

from tests.support import ROOT
from tests.support.chapters import notebook, one_cell, outputs, prose, run

PAGE = (ROOT / "book" / "guide" / "rerunning.md").read_text("utf-8")
COMMANDS = dict(re.findall(r"^# (Figure.*)\n(papermill .*)", PAGE.replace("\\\n", ""), re.M))
SMALLER = ["-p", "cells", "30", "-p", "densities", "0.02 to 0.98 by 0.04", "-p", "sizes", "[10, 20]"]


def test_the_study_shows_how_the_capacity_of_a_settled_road_depends_on_the_ring(tmp_path, monkeypatch):
    [script] = re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S)
    (tmp_path / "notebooks").mkdir()
    shutil.copy(notebook("own_road"), tmp_path / "notebooks")
    (tmp_path / "study.py").write_text(script.replace("200, 400, 800, 1600, 3200", "400, 800"), "utf-8")
    monkeypatch.chdir(tmp_path)
    study = runpy.run_path("study.py")["study"]
    assert study.burn_in.tolist() == [400, 1600, 800, 3200] and (tmp_path / "capacity.pdf").exists()
    capacity, error = study.capacity.values, study.capacity_error.values
    assert (abs(capacity[::2] - capacity[1::2]) < 4 * np.hypot(error[::2], error[1::2])).all()
    assert capacity[1] - capacity[3] > 30 * error.max() > 0
    assert abs(capacity[3] - 2222.3) < 4 * np.hypot(error[3], 0.4)  # from a separate, long simulation


def test_what_the_page_says_of_numpy(execute):
    with pytest.raises(TypeError, match="JSON"):
        execute(notebook("jumps"), {"cells": np.int64(20)})


def test_what_the_page_says_of_a_readers_own_list(tmp_path, monkeypatch):
    [option] = re.findall('`(-y "widths.*?)`', PAGE)
    result = one_cell("assert widths == [1, 2.5]", tmp_path, monkeypatch, *shlex.split(option))
    assert result.returncode == 0, result.stderr


def run_smaller(title, folder):
    _, path, _, *arguments = shlex.split(COMMANDS[title])
    result = run(path.removeprefix("notebooks/").removesuffix(".ipynb"), folder, *arguments, *SMALLER)
    assert result.returncode == 0, result.stderr
    return prose(folder)


def test_figure_1_in_full_pays_for_no_whole_timing(tmp_path):
    text = run_smaller("Figure 1", tmp_path)
    saved = xr.load_dataset(tmp_path / "figure1" / "speedup_figure1.nc")
    assert saved.engine.values.tolist() == ["glance", "standard", "accelerated"] and saved.flow.notnull().all()
    assert (saved.duration, saved.sizes["replica"], saved.sizes["density"]) == (3600, 10, 25)
    assert "counted at a detector" in text and "scaled up" in text


def test_table_1_in_full_pays_for_no_whole_figure_1(tmp_path):
    text = run_smaller("Figure 2 and Table 1", tmp_path)
    assert "timed on 25 densities, in 10 whole runs each" in text and "25 densities × 10 runs × 60 s" in text
    assert (xr.load_dataset(tmp_path / "table1" / "speedup_times.nc").cpu_time > 0).all()


def test_figures_3_to_6_by_the_papers_method(tmp_path, execute):
    _, _, _, *arguments = shlex.split(COMMANDS["Figures 3 to 6"])
    given = dict(zip(arguments[1::3], arguments[2::3], strict=True))
    execute(notebook("verdicts"), given | {"cells": 20, "duration": 20, "sizes": [10], "green": 3, "budget": 0.001})
    saved = xr.load_dataset(tmp_path / "figures" / "verdicts_curves.nc")
    assert (saved.engine, saved.sizes["curve"]) == ("accelerated", 36)
    assert prose(tmp_path).count("with `accelerated`") == 4 and outputs(tmp_path)
