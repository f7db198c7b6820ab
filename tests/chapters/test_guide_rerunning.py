"""The recipes on the Guide's page about re-running, taken from the page itself."""

import io
import re
import runpy
import shlex
import shutil
import textwrap

import nbformat
import numpy as np
import pytest
import xarray as xr

import kmc
from kmc._progress import Bar
from kmc.book import Chapter, display, timing, waiting
from kmc.slowdowns import Power
from tests.support import ROOT
from tests.support.chapters import notebook, outputs, prose, run

PAGE = (ROOT / "book" / "guide" / "rerunning.md").read_text("utf-8")
COMMANDS = dict(re.findall(r"^# (Figure.*)\n(papermill .*)", PAGE.replace("\\\n", ""), re.M))
SMALLER = ["-p", "cells", "30", "-p", "densities", "0.02 to 0.98 by 0.04", "-p", "sizes", "[10, 20]"]


def test_the_study_plots_capacity_against_ring_length(tmp_path, monkeypatch):
    [script] = re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S)
    (tmp_path / "notebooks").mkdir()
    shutil.copy(notebook("look_ahead"), tmp_path / "notebooks")
    (tmp_path / "study.py").write_text(script, "utf-8")
    monkeypatch.chdir(tmp_path)
    study = runpy.run_path("study.py")["study"]
    assert study.cells.tolist() == [200, 200, 500, 500, 800, 800] and (tmp_path / "capacity.pdf").exists()
    shortest, _, longest = study[study.decay == 100].itertuples()  # whose drivers see 2 cells, and 8
    assert shortest.capacity - longest.capacity > 10 * (shortest.capacity_error + longest.capacity_error) > 0


def test_what_the_page_says_of_numpy(execute):
    with pytest.raises(TypeError, match="JSON"):
        execute(notebook("jumps"), {"cells": np.int64(20)})


def one_cell(code, folder, monkeypatch, *arguments):
    """Run a reader's notebook from the command line."""
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    cells = [nbformat.v4.new_code_cell(textwrap.dedent(code))]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / "mine.ipynb")
    monkeypatch.setattr("tests.support.chapters.notebook", lambda name: folder / "mine.ipynb")
    return run("mine", folder, *arguments)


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
    assert "timed on 25 densities, in 10 whole runs each" in text and "25 × 10 × 60 s" in text
    assert (xr.load_dataset(tmp_path / "table1" / "speedup_times.nc").cpu_time > 0).all()


def test_figures_3_to_6_by_the_papers_method(tmp_path, execute):
    _, _, _, *arguments = shlex.split(COMMANDS["Figures 3 to 6"])
    given = dict(zip(arguments[1::3], arguments[2::3], strict=True))
    execute(notebook("verdicts"), given | {"cells": 20, "duration": 20, "sizes": [10], "green": 3, "budget": 0.001})
    saved = xr.load_dataset(tmp_path / "figures" / "verdicts_curves.nc")
    assert (saved.engine, saved.sizes["curve"]) == ("accelerated", 36)
    assert prose(tmp_path).count("with `accelerated`") == 4 and outputs(tmp_path)


@pytest.fixture
def terminal(monkeypatch):
    screen = io.StringIO()
    monkeypatch.setattr(waiting, "_terminal", lambda: screen)
    monkeypatch.setattr(waiting, "usable_cores", lambda: 4)
    monkeypatch.setattr(display, "markdown", lambda text: screen.write(f"[page] {text}"))
    monkeypatch.setattr(Bar, "terminal", None)
    return screen


def test_only_a_long_run_is_announced_and_gets_bars(terminal):
    page = Chapter("test", {}, "")
    waiting.announce(page, 200)
    assert "needs" not in terminal.getvalue() and not Bar(1, None).shown

    waiting.announce(page, 4 * 3600, serial=1800)
    assert terminal.getvalue().count("about 4.5 hours of CPU time, which is 90 minutes on this machine") == 2
    with Bar(1, None) as bar:
        assert bar.shown and bar._bar.fp is not None and bar._bar.fp._wrapped is terminal
    assert not Bar(1, False).shown


def test_the_estimate_and_the_bar_reach_the_terminal_that_started_papermill(tmp_path, monkeypatch):
    code = """
        import time, kmc
        from kmc.book import Chapter, waiting
        waiting.announce(Chapter("mine", {}, ""), 0, 600)
        slow_start = lambda cells, cars: time.sleep(2.5) or kmc.starts.jam(cells, cars)
        kmc.sweep(kmc.Model(9, [], kmc.slowdowns.Power(0)), [0.3], 1, replicas=1, start=slow_start);"""
    monkeypatch.delenv("PYTEST_CURRENT_TEST")  # with which the kernel treats its descriptors differently
    result = one_cell(code, tmp_path, monkeypatch, "--no-progress-bar")
    assert "10 minutes" in result.stderr and "100%|" in result.stderr and "10 minutes" in prose(tmp_path)
    assert {output.output_type for output in outputs(tmp_path)} == {"display_data"}


def test_the_estimate_is_the_time_of_the_sweeps(monkeypatch):
    """The clock charges 1 ms for a task and 1 µs for each simulated second of it."""
    monkeypatch.setattr(timing.Trial, "run", lambda trial, span: (len(trial.densities) * (1e-3 + 1e-6 * span), 0))
    names = {"densities": "0.01 to 0.99 by 0.01", "duration": 3600, "replicas": 10}
    page = Chapter("test", names, " ".join(names))
    models = [kmc.Model(100, [], Power(1), jump) for jump in (1, 2)]
    assert waiting.for_sweeps(page, models, "standard") == pytest.approx(2 * 99 * 10 * (1e-3 + 3600e-6))
