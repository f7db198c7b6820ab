"""The estimate of a long run, and its bars."""

import io
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import kmc
from kmc import _progress
from kmc._progress import Bar
from kmc.book import Chapter, display, timing, waiting
from kmc.slowdowns import Power
from tests.support.chapters import one_cell, outputs, prose

LONG_RUN = """
    import time, kmc
    from kmc.book import Chapter, waiting
    page = Chapter("mine", {}, "")
    waiting.announce(page, 0, 600)
    slow_start = lambda cells, cars: time.sleep(5.5) or kmc.starts.jam(cells, cars)
    kmc.sweep(kmc.Model(9, [], kmc.slowdowns.Power(0)), [0.3], 1, replicas=1, start=slow_start)
    page.say("The end.")"""
MODELS = [kmc.Model(100, [], Power(1), jump) for jump in (1, 2)]


@pytest.fixture
def log(monkeypatch):
    log = io.StringIO()
    monkeypatch.setattr(waiting, "screen", lambda: log)
    monkeypatch.setattr(_progress, "screen", lambda: log)
    monkeypatch.setattr(waiting, "usable_cores", lambda: 4)
    monkeypatch.setattr(display, "markdown", lambda text: log.write(f"[page] {text}"))
    return log


def chapter(duration=3600, replicas=10, **others):
    names = {"densities": "0.01 to 0.99 by 0.01", "duration": duration, "replicas": replicas, **others}
    return Chapter("test", names, " ".join(names))


def test_only_a_long_run_is_announced(log):
    waiting.announce(chapter(), 200)
    assert "needs" not in log.getvalue()
    waiting.announce(chapter(), 4 * 3600, serial=1800)
    assert log.getvalue().count("about 4.5 hours of CPU time, which is 90 minutes on this machine") == 2


def test_a_build_estimates_and_announces_nothing_but_refuses_a_wrong_engine(log, monkeypatch, tmp_path):
    monkeypatch.setenv("KMC_BUILD", str(tmp_path))
    monkeypatch.setattr(timing.Trial, "run", lambda trial, span: pytest.fail("it timed a run"))
    waiting.announce(chapter(), waiting.for_sweeps(chapter(), MODELS, "standard"), serial=1800)
    assert "needs" not in log.getvalue()
    with pytest.raises(ValueError, match="engine 'list' cannot run"):
        waiting.for_sweeps(chapter(), [*MODELS, kmc.Model(100, kmc.kernels.Exponential(3), Power(1))], "list")


@pytest.mark.parametrize("terminal", [False, True])
def test_a_log_gets_a_line_a_minute_and_a_terminal_a_bar(terminal, log, monkeypatch):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(_progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    log.isatty = lambda: terminal
    for seconds in 4, 300:  # the first is too short to show
        with Bar(seconds, None) as bar, Bar(seconds, False) as unwanted:
            for _ in range(seconds):
                clock.now += 1
                bar.advance(1)
                unwanted.advance(1)
    text = log.getvalue()
    assert (text.count("\r"), text.count("\n")) == ((297, 1) if terminal else (0, 6))
    assert text.splitlines()[-1].startswith("100%|#") and text.endswith("| 05:00<00:00\n")


def test_the_estimate_and_the_bar_reach_the_log_of_papermill(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")  # with which the kernel treats its descriptors differently
    result = one_cell(LONG_RUN, tmp_path, monkeypatch, "--no-progress-bar")
    assert "10 minutes" in result.stderr and "100%|" in result.stderr and "10 minutes" in prose(tmp_path)
    assert {output.output_type for output in outputs(tmp_path)} == {"display_data"}


def test_a_build_shows_no_bar(tmp_path, monkeypatch):
    monkeypatch.setenv("KMC_BUILD", str(tmp_path))
    result = one_cell("from kmc._progress import Bar; assert not Bar(1, None).shown", tmp_path, monkeypatch)
    assert result.returncode == 0, result.stderr


def test_a_run_outlives_the_pipe_that_it_reports_to(tmp_path, monkeypatch):
    def run(name, folder, *arguments):
        command = [sys.executable, "-m", "papermill", "mine.ipynb", "out.ipynb", *arguments]
        subprocess.run(command, cwd=folder, stderr=writing)

    reading, writing = os.pipe()
    os.close(reading)
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    monkeypatch.setattr("tests.support.chapters.run", run)
    one_cell(LONG_RUN, tmp_path, monkeypatch, "--no-progress-bar")
    os.close(writing)
    assert "The end." in prose(tmp_path)
    assert {output.output_type for output in outputs(tmp_path)} == {"display_data"}


@pytest.mark.parametrize(("changes", "seconds"), [({}, 3600), ({"burn_in": 400}, 4000), ({"duration": 4000}, 4000)])
def test_the_estimate_is_the_time_of_the_sweeps(changes, seconds, monkeypatch):
    """The clock charges 1 ms for a task and 1 µs for each simulated second of it. `page.sweep` adds no burn-in."""
    monkeypatch.setattr(timing.Trial, "run", lambda trial, span: (len(trial.densities) * (1e-3 + 1e-6 * span), 0))
    found = waiting.for_sweeps(chapter(burn_in=400), MODELS, "standard", **changes)
    assert found == pytest.approx(2 * 99 * 10 * (1e-3 + 1e-6 * seconds))


@pytest.mark.parametrize("duration", [5, 3600, 1e6])
def test_jitter_in_the_set_up_is_not_scaled_up(duration, monkeypatch):
    """A task's 1 ms varies by up to a half, and one run in fifty stalls."""
    rng = np.random.default_rng(0)

    def run(trial, span):
        return len(trial.densities) * (1e-3 * rng.uniform(1, 1.5) + 1e-5 * span) + 0.05 * (rng.random() < 0.02), 0

    monkeypatch.setattr(timing.Trial, "run", run)
    page = chapter(duration, replicas=2)
    found = [waiting.for_sweeps(page, MODELS, "standard") for _ in range(30)]
    ratios = np.divide(found, 2 * 99 * 2 * (1.25e-3 + 1e-5 * duration))
    assert ratios.min() > 1 / 3 and ratios.max() < 3
