"""The public interface: models, results, seeds and the choice of engine."""

import copy
import math
import os
import pickle
import subprocess
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import kmc
from kmc.engines.choice import choose
from kmc.kernels import Constant, Exponential, Linear
from kmc.slowdowns import Arrhenius, Power

MODEL = kmc.Model(60, Constant(20), Power(1))


@pytest.mark.parametrize(
    ("kernel", "kappa"),
    [
        (Constant(2), [0, 1, 1, 0]),
        (Constant(4), [0, 1, 1, 1]),
        (Linear(2), [0, 1.5, 0.5, 0]),
        (Exponential(0), [0, 1, 1, 1]),
        (Exponential(1e-300), [0, 1, 1, 1]),
        (Exponential(math.inf), [0, 4, 0, 0]),
        (Exponential(1e6), [0, 4, 0, 0]),
        (Exponential(3), [0] + [4 * math.expm1(3 / 4) / -math.expm1(-3) * math.exp(-3 * i / 4) for i in (1, 2, 3)]),
        ([5, 2], [0, 5, 2, 0]),
        (lambda x: 8 * x, [0, 1, 3, 5]),
    ],
)
def test_kernels(kernel, kappa):
    assert kmc.Model(4, kernel, Power(1)).kappa == pytest.approx(kappa)


def test_starts():
    assert kmc.starts.jam(5, 2).tolist() == [1, 1, 0, 0, 0]
    assert kmc.starts.even(7, 3).tolist() == [1, 0, 1, 0, 1, 0, 0]
    assert kmc.starts.even(3, 0).tolist() == [0, 0, 0]
    assert kmc.starts.random(50, 17, seed=0).sum() == 17
    road = kmc.starts.profile(20_000, lambda x: 0.3 * (x > 0.5), seed=0)
    assert road[:10_000].sum() == 0 and abs(road.sum() - 3000) < 4 * math.sqrt(2100)


def test_results_are_labelled():
    run = kmc.simulate(MODEL, density=0.31, duration=9, times=range(10), seed=0)
    diagram = kmc.sweep(MODEL, [0.5, 0.31, 0, 0.5], duration=9, replicas=3, seed=0)
    assert run.occupancy.dims == ("time", "cell") and diagram.velocity.dims == ("density", "replica")
    assert run.density == 19 / 60 and diagram.density.values.tolist() == [0.5, 19 / 60, 0, 0.5]
    assert (run.flow.units, run.velocity.units) == ("cars/h", "cells/s")
    assert all("units" in variable.attrs for result in (run, diagram) for variable in result.variables.values())
    assert np.isnan(diagram.velocity[2]).all()


def test_the_callers_arrays_are_left_alone():
    start, kernel = kmc.starts.jam(60, 9), [1, 2]
    model = kmc.Model(60, kernel, Power(1))
    kernel[0] = 7
    assert kmc.simulate(model, start=start, seed=0).flow > 0
    assert (start == kmc.starts.jam(60, 9)).all() and model.kernel == (1, 2)


@pytest.mark.parametrize("seed", [None, 0, 2**31, 2**100])
@pytest.mark.parametrize("kernel", [Exponential(math.inf), lambda x: 1 - x])
def test_a_stored_run_can_be_repeated(tmp_path, seed, kernel):
    run = kmc.simulate(kmc.Model(30, kernel, Arrhenius(2), 2, 3), 0.2, 20, burn_in=4, times=[1], seed=seed)
    run.to_netcdf(tmp_path / "run.nc")
    stored = xr.load_dataset(tmp_path / "run.nc")
    a = stored.attrs
    names = {**vars(kmc.kernels), **vars(kmc.slowdowns), **a, "inf": math.inf}
    model = kmc.Model(a["cells"], eval(a["kernel"], names), eval(a["slowdown"], names), a["jump"], a["rate"])
    options = {name: a[name] for name in ("duration", "burn_in", "seed", "engine")}
    assert kmc.simulate(model, stored.density, times=stored.time, **options).identical(stored)


def test_a_sweep_survives_netcdf(tmp_path):
    strength = 2.5
    diagram = kmc.sweep(kmc.Model(20, [], lambda w: 1 / (1 + strength * w)), [0, 0.5], 5, start=kmc.starts.jam)
    diagram.to_netcdf(tmp_path / "sweep.nc")
    assert xr.load_dataset(tmp_path / "sweep.nc").identical(diagram)
    assert "2.5" in diagram.slowdown and diagram.start == "jam"


def test_a_density_does_not_depend_on_its_company(engine):
    alone = kmc.sweep(MODEL, [0.4], 20, replicas=2, seed=4, engine=engine)
    among = kmc.sweep(MODEL, np.arange(20) / 20, 20, replicas=3, seed=4, engine=engine)
    assert alone.identical(among.isel(density=[8], replica=[0, 1]))
    assert kmc.simulate(MODEL, 0.4, 20, seed=4, engine=engine).velocity == alone.velocity[0, 0]


def test_neighbouring_seeds_share_no_replica(engine):
    runs = [kmc.sweep(MODEL, [0.2, 0.5], 200, replicas=4, seed=seed, engine=engine) for seed in (0, 1)]
    assert len(np.unique(xr.concat(runs, "replica").velocity.T, axis=0)) == 8


def test_burn_in_is_simulated_and_not_measured(engine):
    options = {"seed": 1, "engine": engine}
    whole, late = kmc.simulate(MODEL, 0.3, 100, **options), kmc.simulate(MODEL, 0.3, 10, burn_in=90, **options)
    assert (whole.final == late.final).all()
    assert 0.05 < late.attempts / whole.attempts < 0.15


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (kmc.Model(1000, Exponential(1e4), Power(2)), "glance"),
        (kmc.Model(1000, [2000], Arrhenius(3)), "glance"),
        (kmc.Model(10, [1 + 1e-15] * 9 + [0], Power(1)), "glance"),
        (kmc.Model(10, [10 + 1e-14], Power(1)), "glance"),
        (kmc.Model(1000, Exponential(10), Power(1.5)), "metropolis"),  # too short to repay a plan
        (kmc.Model(10_000, Constant(5000), Power(1.5)), "list"),
        (kmc.Model(1000, Exponential(10), Power(1e9)), "accelerated"),
    ],
)
def test_auto(model, expected):
    assert kmc.sweep(model, [0.3], 1e-3, replicas=1).engine == kmc.simulate(model, 0.3, 1e-3).engine == expected


@pytest.mark.parametrize(
    ("kernel", "slowdown", "expected"),
    [
        (Exponential(10), Power(1.5), "glance"),
        (Constant(200), lambda w: 0.5 + 0.4 * math.cos(6 * w), "glance"),
        (Exponential(10), lambda w: 1.0 if w < 0.3 else 0.1, "metropolis"),
        (Exponential(10), lambda w: max(1 - 2 * w, 0), "metropolis"),
    ],
)
def test_auto_for_an_hour(kernel, slowdown, expected):
    assert kmc.sweep(kmc.Model(1000, kernel, slowdown), [0.001], replicas=1).engine == expected


def test_auto_allows_for_the_spread_of_a_short_view():
    """At the mean weight hardly a car would move, but many see less. `accelerated` takes 30 times as long."""
    model = kmc.Model(1000, kmc.kernels.Average(5), kmc.slowdowns.Knee(0.19, 7.5, 10))
    assert kmc.sweep(model, [0.001], 360, replicas=1).engine != "accelerated"


@pytest.mark.parametrize(
    ("model", "cars", "expected"),
    [
        (kmc.Model(5000, kmc.kernels.Average(20), Arrhenius(12)), 1500, "metropolis"),  # glance takes 7 times as long
        (kmc.Model(5000, Constant(2500), Arrhenius(12)), 500, "list"),  # glance takes 5 times as long
        (kmc.Model(1000, Constant(333), lambda w: 1 / (1 + 3 * w)), 20, "list"),  # it need not compile the slowdown
        (kmc.Model(250, Exponential(20), Arrhenius(12)), 50, "accelerated"),  # metropolis takes twice as long
        (kmc.Model(1000, Exponential(10), Power(1)), 330, "glance"),
    ],
)
def test_auto_for_one_road(model, cars, expected):
    assert choose("auto", model, 3600, cars)[0] == expected


def test_auto_ticks_the_cars_of_one_sparse_road():
    assert kmc.simulate(kmc.Model(100_000, Exponential(10), Power(1)), 1e-4, 1).engine == "metropolis"


def test_rounding_does_not_push_a_weight_outside_its_range():
    model = kmc.Model(97, Exponential(700), lambda w: math.sqrt(1 - w) * (1 - math.sqrt(w)))
    assert kmc.simulate(model, 0.8, 300, seed=0, engine="accelerated").flow > 0


def test_memory_does_not_grow_with_duration(engine):
    peaks = []
    for duration in (1, 1, 10_000):
        tracemalloc.start()
        kmc.simulate(MODEL, 0.3, duration, engine=engine)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 20_000


def test_ten_million_cells():
    run = kmc.simulate(kmc.Model(10**7, Exponential(10), Power(1)), 0.3, 0.1, seed=0)
    assert run.final.sum() == 3_000_000
    assert abs(run.velocity - 4 * 0.7**2) < 4 * math.sqrt(4 * 0.7**2 / 300_000)


def test_the_core_imports_none_of_the_books_tools():
    script = "import kmc, sys; print(*{'matplotlib', 'IPython', 'distributed', 'papermill'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_a_copy_keeps_its_kernel():
    model = kmc.Model(50, math.exp, Power(1))
    assert copy.copy(model) == copy.deepcopy(model) == model
    assert (pickle.loads(pickle.dumps(model)).kappa == model.kappa).all()


@pytest.mark.parametrize("times", [[3 * 0.1], np.array([0.3], np.float32), [np.float32(0.3)]])
def test_a_time_rounded_just_past_the_end_is_the_end(times):
    run = kmc.simulate(MODEL, 0.3, 0.3, times=times)
    assert run.time == 0.3 and (run.occupancy[0] == run.final).all()


@pytest.mark.parametrize(
    "values", [pd.Series([0.25, 0.5], dtype=object), pd.Series([0.25, 0.5], dtype="Float64"), [Fraction(1, 4), 0.5]]
)
def test_numbers_in_any_container(values):
    assert kmc.sweep(MODEL, values, 1).density.values.tolist() == [0.25, 0.5]
    assert kmc.simulate(MODEL, 0.3, 1, times=values).time.values.tolist() == [0.25, 0.5]
    assert kmc.Model(9, values, Power(1)).kernel == (0.25, 0.5)


def test_a_bar_does_not_change_a_snapshot(engine):
    options = {"times": [10, 25.5], "burn_in": 3, "seed": 0, "engine": engine}
    with_bar, without = (kmc.simulate(MODEL, 0.3, 36, progress=bar, **options) for bar in (True, False))
    assert with_bar.identical(without)


@pytest.mark.parametrize("engine", ["standard", "accelerated", "list", "metropolis"])
def test_densities_have_streams_of_their_own(engine):
    """With a shared stream, roads that differ by one car would draw almost the same numbers of events."""
    attempts = kmc.sweep(MODEL, [0.5, 31 / 60], 2, replicas=200, seed=0, engine=engine).attempts.values
    assert abs(np.corrcoef(attempts)[0, 1]) < 4 / math.sqrt(200)


def in_a_new_process(first="", **environment):
    script = "import kmc; print(kmc.simulate(kmc.Model(9, [], kmc.slowdowns.Power(0)), 0.3, 9, engine='metropolis'))"
    command = [sys.executable, "-c", f"{first}\n{script}"]
    return subprocess.run(command, env={**os.environ, **environment}, capture_output=True, text=True)


def test_a_disabled_compiler_is_named():
    assert "RuntimeError: NUMBA_DISABLE_JIT" in in_a_new_process(NUMBA_DISABLE_JIT="1").stderr


@pytest.mark.recompiling
def test_a_damaged_cache_is_rebuilt(tmp_path):
    assert in_a_new_process(NUMBA_CACHE_DIR=str(tmp_path)).returncode == 0
    [index], [code] = tmp_path.rglob("metropolis*.nbi"), tmp_path.rglob("roads.scatter*.nbc")
    index.write_bytes(b"")
    code.write_bytes(code.read_bytes()[:100])
    assert in_a_new_process(NUMBA_CACHE_DIR=str(tmp_path)).returncode == 0
    assert index.stat().st_size > 0 and code.stat().st_size > 100


@pytest.mark.recompiling
@pytest.mark.skipif(os.name == "nt", reason="it limits the size of a file")
@pytest.mark.parametrize("room", [0, 4000])
def test_a_cache_that_cannot_be_written_is_done_without(room, tmp_path):
    full_disk = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    result = in_a_new_process(full_disk, NUMBA_CACHE_DIR=str(tmp_path), PYTHONDONTWRITEBYTECODE="1")
    assert result.returncode == 0 and "velocity" in result.stdout, result.stderr
    assert not list(tmp_path.rglob("metropolis*.nbc"))


def test_the_cars_passed_count_from_the_burn_in_whatever_the_first_time(engine, tmp_path):
    options = {"density": 0.3, "burn_in": 50, "seed": 0, "engine": engine}
    late = kmc.simulate(MODEL, duration=100, times=[40, 100], **options)
    whole = kmc.simulate(MODEL, duration=100, times=[0, 40, 100], **options)
    assert whole.passed.values.tolist() == [0, *late.passed.values]
    assert 0 < late.passed[0] < late.passed[1] == round(late.flow.item() * 100 / 3600)
    late.to_netcdf(tmp_path / "run.nc")
    assert xr.load_dataset(tmp_path / "run.nc").passed.identical(late.passed)
    assert "passed" not in kmc.simulate(MODEL, duration=1, **options)
