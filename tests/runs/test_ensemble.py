"""`ensemble` against a master equation that shares no code with kmc, and as a caller meets it."""

import math
import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from scipy.linalg import expm

import kmc
from kmc.engines import choice, glance
from kmc.engines.glance import fit
from kmc.kernels import Constant, Exponential
from kmc.runs.task import RunSpec
from kmc.slowdowns import Power
from tests.support.clusters import dask_client
from tests.support.interrupts import interrupt
from tests.support.rings import notched

CELLS, REACH, REPLICAS = 8, 5, 1000
TIMES = [0, 0.2, 0.6, 2]
PROFILES = {"random": [0.9, 0.8, 0.7, 0.5, 0.1, 0, 0.1, 0.2], "fixed": [1, 1, 1, 0, 0, 0, 0, 0]}
MODEL = kmc.Model(30, Exponential(3), Power(1))


def bump(x):
    return 0.4 - 0.3 * math.cos(2 * math.pi * x)


def exact_means(jump, profile):
    """Of each cell at the `TIMES`, where g = (1 − w)² and a driver counts the cars within `REACH`."""
    roads = (np.arange(2**CELLS)[:, None] >> np.arange(CELLS)) & 1
    generator = np.zeros((len(roads), len(roads)))
    for state, road in enumerate(roads):
        for cell in np.flatnonzero(road):
            view = np.roll(road, -cell)
            if not view[1 : jump + 1].any():
                rate = 4 / jump * (1 - view[1 : REACH + 1].sum() / CELLS) ** 2
                generator[state, state - 2**cell + 2 ** ((cell + jump) % CELLS)] += rate
                generator[state, state] -= rate
    start = np.prod(np.where(roads, profile, 1 - np.array(profile)), axis=1)
    return np.array([start @ expm(time * generator) @ roads for time in TIMES])


def worst_score(jump, start, engine, rate=4):
    model = kmc.Model(CELLS, Constant(REACH), Power(2), jump, rate)
    roads = kmc.ensemble(model, PROFILES[start], TIMES, replicas=REPLICAS, seed=0, engine=engine)
    exact = exact_means(jump, PROFILES[start])
    # The counts are binomial. One road's worth of slack allows for the cells that are hardly ever reached.
    gaps = np.abs(roads.values.mean(axis=0) - exact)
    return np.max(gaps / (np.sqrt(np.abs(exact * (1 - exact)) / REPLICAS) + 0.25 / REPLICAS))


@pytest.mark.parametrize(("jump", "start"), [(1, "random"), (2, "fixed"), (3, "random")])
def test_the_mean_follows_the_master_equation_through_time(jump, start, engine):
    assert worst_score(jump, start, engine) < 4


def test_a_wrong_rate_is_caught():
    assert worst_score(2, "fixed", "glance", rate=5.5) > 4


@pytest.mark.parametrize("start", PROFILES)
def test_replicas_that_share_their_noise_are_caught(start, monkeypatch):
    measure = RunSpec._measure
    monkeypatch.setattr(RunSpec, "_measure", lambda spec, layout, replica, *rest: measure(spec, layout, 0, *rest))
    assert worst_score(2, start, "glance") > 8


def test_it_lines_up_with_the_ode_and_is_repeated_from_its_file(tmp_path):
    roads = kmc.ensemble(MODEL, bump, [0, 1.5], replicas=3)
    assert (roads.name, roads.dtype, roads.dims) == ("occupancy", np.int8, ("replica", "time", "cell"))
    assert (roads.mean("replica") - kmc.theory.solve_ode(MODEL, bump, [0, 1.5])).shape == (2, 30)
    assert roads.attrs.keys() >= kmc.simulate(MODEL, 0.3, 1).attrs.keys()

    roads.to_netcdf(tmp_path / "roads.nc")
    stored = xr.load_dataarray(tmp_path / "roads.nc")
    again = kmc.ensemble(MODEL, stored.start_values, stored.time, replicas=3, seed=stored.seed, engine=stored.engine)
    assert stored.dtype == np.int8 and stored.identical(roads) and again.identical(roads)


def test_a_replica_depends_on_the_seed_and_its_own_number_alone():
    def run(replicas, **options):
        model = kmc.Model(30, Exponential(3), lambda w: 1 / (1 + 3 * w))
        return kmc.ensemble(model, bump, [2], replicas=replicas, **{"seed": 1, **options})

    many = run(300)
    assert run(4).identical(many[:4]) and not run(4, seed=2).equals(many[:4])
    spawning = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    for pool in ThreadPoolExecutor(3), spawning, dask_client(1):
        with pool as executor:
            assert run(4, executor=executor).identical(many[:4])


def test_auto_takes_one_engine_for_any_number_of_replicas():
    model = kmc.Model(2000, Exponential(3), Power(1.5))  # whose plan repays its making only in much work
    assert choice.choose("auto", model, 5, 600)[0] != choice.choose("auto", model, 5 * 400, 600)[0]
    one, many = (kmc.ensemble(model, [0.3] * 2000, [5], replicas=count, seed=0) for count in (1, 400))
    assert one.engine == many.engine and (one[0] == many[0]).all()


def test_a_plan_is_fitted_once(monkeypatch):
    fitted = []
    prepare = glance.prepare
    monkeypatch.setattr(glance, "prepare", lambda *arguments: fitted.append(1) or prepare(*arguments))
    roads = kmc.ensemble(kmc.Model(2000, Exponential(10), lambda w: 1 / (1 + 3 * w)), bump, [20], replicas=5)
    assert (roads.engine, len(fitted)) == ("glance", 1)


def test_a_failed_plan_falls_back(monkeypatch):
    monkeypatch.setattr(fit.probes, "likely_weights", lambda model: np.empty(0))
    monkeypatch.setattr(choice, "_plan_that_beats", lambda cost, model, ticks: glance.prepare(model, ticks))
    model, start = kmc.Model(101, Constant(101), notched(30 / 101)), kmc.starts.even(101, 31)
    with pytest.warns(RuntimeWarning, match="Starting again"):
        roads = kmc.ensemble(model, start, [3000], replicas=4, seed=0)
    assert roads.identical(kmc.ensemble(model, start, [3000], replicas=4, seed=0, engine="metropolis"))


def test_a_result_too_large_is_refused_before_anything_is_allocated():
    model = kmc.Model(10**6, [], Power(0))
    tracemalloc.start()
    with pytest.raises(ValueError, match="^replicas may be at most 10 "):
        kmc.ensemble(model, lambda x: pytest.fail("the profile was read"), range(100), replicas=11)
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert most < 10**6


def test_a_bar_reaches_the_end_and_changes_nothing(capsys):
    quiet = kmc.ensemble(MODEL, bump, [1, 5], seed=0)
    assert capsys.readouterr().err == ""
    assert kmc.ensemble(MODEL, bump, [1, 5], seed=0, progress=True).identical(quiet)
    assert "100%" in capsys.readouterr().err


def test_ctrl_c_stops_it():
    kmc.ensemble(MODEL, bump, [1], engine="glance")
    interrupt(lambda: kmc.ensemble(MODEL, bump, [1e11], engine="glance"), "_drive")


def test_a_number_is_a_uniform_profile():
    model = kmc.Model(30, [], Power(0))
    assert kmc.ensemble(model, 0.3, [0, 2], seed=0).identical(kmc.ensemble(model, [0.3] * 30, [0, 2], seed=0))
    assert kmc.starts.profile(10_000, 0.3, seed=0).mean() == pytest.approx(0.3, abs=4 * (0.21 / 10_000) ** 0.5)
