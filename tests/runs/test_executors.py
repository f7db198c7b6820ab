"""Threads, processes and Dask; progress; and Ctrl-C."""

import io
import multiprocessing
import os
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import cloudpickle
import nbclient
import nbformat
import numpy as np
import pytest

import kmc
from kmc.engines.callback import SlowdownCallback
from kmc.kernels import Constant, Exponential
from kmc.slowdowns import Power
from tests.support.clusters import dask_client
from tests.support.interrupts import interrupt

MODEL = kmc.Model(50, Constant(9), Power(1))
OWN = kmc.Model(50, lambda x: 1 - x, lambda w: 1 / (1 + 4 * w), jump=2)
SWEEP = {"densities": [k / 12 for k in range(13)], "duration": 20, "replicas": 3, "seed": 8}


@pytest.mark.recompiling
@pytest.mark.parametrize("kind", ["one thread", "processes", "dask"])
def test_every_executor_gives_the_same_result_from_a_cold_cache(kind, tmp_path, monkeypatch):
    expected = [kmc.sweep(model, **SWEEP) for model in (MODEL, OWN)]
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
        if kind == "dask":
            with dask_client(2, start="spawn") as client:
                found = [kmc.sweep(model, executor=client, **SWEEP) for model in (MODEL, OWN)]
        else:
            spawn = multiprocessing.get_context("spawn")
            with ThreadPoolExecutor(1) if kind == "one thread" else ProcessPoolExecutor(2, spawn) as pool:
                found = [kmc.sweep(model, executor=pool, **SWEEP) for model in (MODEL, OWN)]
    assert all(a.identical(b) for a, b in zip(found, expected, strict=True))
    assert kind == "one thread" or list(tmp_path.rglob("*.nbi"))


def test_a_fitted_plan_gives_the_same_result_on_every_executor():
    options = {**SWEEP, "duration": 10_000}
    expected = kmc.sweep(OWN, **options)
    assert expected.engine == "glance"
    with ThreadPoolExecutor(1) as pool:
        assert kmc.sweep(OWN, executor=pool, **options).identical(expected)
    with ProcessPoolExecutor(2) as pool:
        assert kmc.sweep(OWN, executor=pool, **options).identical(expected)
    with dask_client(2) as client:
        assert kmc.sweep(OWN, executor=client, **options).identical(expected)


def dies_once(marker):
    """A start that kills the first worker to be asked for 25 cars."""
    parent = os.getpid()

    def start(cells, cars):
        if cars == 25 and os.getpid() != parent and not marker.exists():
            marker.touch()
            os._exit(1)
        return kmc.starts.even(cells, cars)

    return start


def test_losing_a_dask_worker_loses_no_result(tmp_path):
    with dask_client(2) as client:
        found = kmc.sweep(OWN, start=dies_once(tmp_path / "died"), executor=client, **SWEEP)
    assert (tmp_path / "died").exists()
    assert found.equals(kmc.sweep(OWN, start=kmc.starts.even, **SWEEP))


def test_losing_a_process_loses_no_result(tmp_path):
    with ProcessPoolExecutor(2) as pool, pytest.warns(RuntimeWarning, match="finishing the sweep on threads"):
        found = kmc.sweep(OWN, start=dies_once(tmp_path / "died"), executor=pool, **SWEEP)
    assert found.equals(kmc.sweep(OWN, start=kmc.starts.even, **SWEEP))


def test_a_long_kernel_is_sent_to_dask_once():
    model = kmc.Model(100_000, np.linspace(1, 0, 100_000), Power(1))  # 0.8 MB

    def peak(client, replicas):
        tracemalloc.start()  # the scheduler is in this process
        kmc.sweep(model, [1e-4], 1e-6, replicas=replicas, engine="metropolis", executor=client)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    with dask_client(2) as client:
        assert peak(client, 100) < peak(client, 2) + 10e6


def test_a_task_is_small():
    """Before Python 3.11.5, a broken pool hangs if its waiting tasks fill a pipe."""
    assert len(cloudpickle.dumps(SlowdownCallback(OWN))) < 3000


def test_what_cannot_be_sent_is_named():
    lock = threading.Lock()
    with ProcessPoolExecutor(1) as pool, pytest.raises(TypeError, match="executor cannot be sent"):
        kmc.sweep(MODEL, start=lambda cells, cars: lock and kmc.starts.jam(cells, cars), executor=pool, **SWEEP)


def test_a_bar_reaches_the_end_and_changes_nothing(engine, capsys):
    options = {**SWEEP, "burn_in": 5, "engine": engine}
    quiet = kmc.sweep(MODEL, **options)
    assert capsys.readouterr().err == ""
    assert kmc.sweep(MODEL, progress=True, **options).identical(quiet)
    assert "100%" in capsys.readouterr().err


SLOW = "kmc.sweep(model, [0.3], 1, replicas=1, start=lambda m, n: time.sleep(1.3) or kmc.starts.jam(m, n))"


def test_a_terminal_gets_a_bar_for_long_work_only(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda self: True})()
    kmc.simulate(MODEL, 0.3, 1)
    monkeypatch.setattr(sys, "stderr", terminal)
    kmc.simulate(MODEL, 0.3, 1)
    assert terminal.getvalue() == ""
    eval(SLOW, {"kmc": kmc, "time": time, "model": MODEL})
    assert "100%" in terminal.getvalue()


@pytest.mark.parametrize("live", [True, False])
def test_a_live_notebook_gets_a_bar_and_a_build_does_not(live, kernel):
    cell = nbformat.v4.new_code_cell(f"import kmc, time\nmodel = kmc.Model(50, [], kmc.slowdowns.Power(1))\n{SLOW};")
    client = nbclient.NotebookClient(nbformat.v4.new_notebook(cells=[cell]), kernel)
    client.on_notebook_start = lambda notebook: setattr(client.kc, "allow_stdin", live)
    outputs = client.execute().cells[0].outputs
    client.kc.stop_channels()
    assert any("%|" in output.get("text", "") for output in outputs) == live


def test_ctrl_c_stops_an_engine(engine):
    kmc.simulate(MODEL, 0.3, 1, engine=engine)
    interrupt(lambda: kmc.simulate(MODEL, 0.3, 1e12, engine=engine), "_drive")
    interrupt(lambda: kmc.sweep(MODEL, [0.3, 1], 1e12, engine=engine), "_drive")


@pytest.mark.parametrize("slowdown", [Power(1.5), lambda w: 1.0 * (w < 0.3)], ids=["counting", "remainder"])
def test_ctrl_c_stops_a_fitted_plan(slowdown):
    model = kmc.Model(3000, Exponential(1), slowdown)
    kmc.simulate(model, 0.3, 1e-3, engine="glance")
    interrupt(lambda: kmc.simulate(model, 0.3, 1e9, engine="glance"), "_drive")


def test_ctrl_c_stops_one_enormous_step():
    kmc.simulate(MODEL, 0.3, 1, engine="standard")
    model = kmc.Model(2_000_000, Exponential(1), Power(1))
    interrupt(lambda: kmc.simulate(model, 0.5, engine="standard"), "run_events")


HARSH = kmc.Model(22, Exponential(5), kmc.slowdowns.Arrhenius(50))
LONG_THEORY = {  # by the function in which each spends its time
    "_rates": lambda **options: kmc.theory.exact_velocity(HARSH, kmc.starts.jam(22, 11), **options),
    "time_average": lambda **options: kmc.theory.exact_velocity(
        kmc.Model(3000, [], Power(0)), kmc.starts.jam(3000, 2), 1e9, **options
    ),
    "_steps": lambda **options: kmc.theory.solve_ode(MODEL, lambda x: x, [1e9], **options),
    "march": lambda **options: kmc.theory.solve_pde(MODEL, lambda x: x, [1e9], **options),
}


@pytest.mark.parametrize("name", LONG_THEORY)
def test_long_theory_shows_a_bar_and_obeys_ctrl_c(name, capsys):
    interrupt(lambda: LONG_THEORY[name](progress=True), inside=name)
    assert "%|" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="on Windows, os.kill ends the process")
def test_ctrl_c_stops_worker_processes(tmp_path):
    script = """
import kmc, os, signal
from concurrent.futures import ProcessPoolExecutor
signal.signal(signal.SIGINT, signal.default_int_handler)
model, caller = kmc.Model(50, [], kmc.slowdowns.Power(1)), os.getpid()

def start(cells, cars):
    if cars == 15:  # a worker has begun
        os.kill(caller, signal.SIGINT)
    return kmc.starts.jam(cells, cars)

with ProcessPoolExecutor(2) as pool:
    kmc.sweep(model, [0.3, 0.5], 1e12, replicas=1, start=start, engine="metropolis", executor=pool)
"""
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    result = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, timeout=60)
    assert result.stderr.strip().endswith("KeyboardInterrupt")
