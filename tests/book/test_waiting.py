"""The estimate of a long run, and its bars."""

import io

import pytest

import kmc
from kmc._progress import Bar
from kmc.book import Chapter, display, timing, waiting
from kmc.slowdowns import Power
from tests.support.chapters import one_cell, outputs, prose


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
