"""A result comes from the reader's rule as it stands at the call, on every executor, and records that rule."""

import functools
import importlib
import math
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

import numba
import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import interp1d
from scipy.special import expit

import kmc
from kmc import theory
from kmc.kernels import Constant, Exponential
from kmc.slowdowns import Power
from tests.support.clusters import dask_client
from tests.support.rings import score, velocities

STEP = "limit = {0}\ndef g(w):\n    return 1.0 if w < {0} else 0.1\n"
PATIENCE = 1000
FAST, SLOW = 4 * 13 / 19, 0.4 * 13 / 19  # 7 cars on 20 cells that all see w = 0.3


@pytest.fixture(autouse=True)
def compile_soon(monkeypatch):
    monkeypatch.setattr("kmc.engines.callback.CALLS_BEFORE_COMPILING", PATIENCE)


@pytest.fixture
def rules(tmp_path, monkeypatch):
    """Write the reader's rules.py, and import or reload it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(text, load=True):
        (tmp_path / "rules.py").write_text(text, "utf-8")
        importlib.invalidate_caches()
        if load and "rules" in sys.modules:
            importlib.reload(sys.modules["rules"])
        return importlib.import_module("rules")

    yield write
    sys.modules.pop("rules", None)


@pytest.fixture(scope="module", params=["processes", "dask"])
def workers(request):
    if request.param == "processes":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with dask_client(1, threads=2) as client:
            yield client


def run(slowdown, **options):
    model = kmc.Model(20, Constant(20), slowdown)
    return kmc.sweep(model, [0.35], 300, replicas=20, start=kmc.starts.jam, burn_in=100, seed=0, **options)


def test_an_edited_and_reloaded_module(rules, engine):
    assert score(run(rules(STEP.format(0.32)).g, engine=engine).velocity.values[0], FAST) < 4
    edited = run(rules(STEP.format(0.2999)).g, engine=engine)
    assert score(edited.velocity.values[0], SLOW) < 4
    assert "0.2999" in edited.slowdown


def test_a_setting_read_from_a_module(rules):
    cfg = rules(STEP.format(0.32))

    def slowdown(w):
        return 1.0 if w < cfg.limit else 0.1

    assert score(run(slowdown, engine="metropolis").velocity.values[0], FAST) < 4
    cfg.limit = 0.2999
    changed = run(slowdown, engine="metropolis")
    assert score(changed.velocity.values[0], SLOW) < 4
    assert "'cfg.limit': 0.2999" in changed.slowdown


def test_a_file_edited_but_not_reloaded_is_not_recorded(rules):
    rules(STEP.format(0.32))
    result = run(rules(STEP.format(0.2999), load=False).g)
    assert score(result.velocity.values[0], FAST) < 4
    assert "0.2999" not in result.slowdown and "changed" in result.slowdown


def test_workers_get_the_callers_values(rules, workers):
    module = rules(
        "import math, kmc\nbeta = shift = 1\ndef g(w):\n    return math.exp(-beta * w)\n"
        "def start(cells, cars):\n    return kmc.starts.even(cells, cars)[::shift]\n"
    )
    model = kmc.Model(50, Exponential(3), module.g)
    for module.beta, module.shift in (1, 1), (5, -1):
        options = {"densities": [0.3], "duration": 50, "replicas": 2, "seed": 0, "start": module.start}
        there = kmc.sweep(model, executor=workers, **options)
        assert there.identical(kmc.sweep(model, **options))
        assert f"'beta': {module.beta}" in there.slowdown


def test_a_module_that_cannot_travel_is_named(rules):
    module = rules("import threading\nlock = threading.Lock()\nshift = 1\n")
    with ProcessPoolExecutor(1) as pool, pytest.warns(RuntimeWarning, match="its workers import them"):
        kmc.sweep(FLOOR, [0.5], 1, start=lambda m, n: kmc.starts.jam(m, n)[:: module.shift], executor=pool)


def test_a_change_that_cannot_travel_is_refused(workers, monkeypatch):
    monkeypatch.setattr(math, "tau", 1.0)
    with pytest.raises(ValueError, match="^slowdown gives other values"):
        kmc.sweep(kmc.Model(20, [9], lambda w: 1 / (1 + math.tau * w)), [0.3], 1, executor=workers)


class Floor(Power):
    def __call__(self, weight):
        return max(super().__call__(weight), 0.9)


FLOOR = kmc.Model(12, Constant(12), Floor(3))


@pytest.mark.filterwarnings("ignore:numba cannot compile")
def test_a_subclass_runs_its_own_code(engine):
    assert score(velocities(FLOOR, kmc.starts.jam(12, 6), engine, 100, 20, burn_in=10), 3.6 * 6 / 11) < 4


def test_a_subclass_in_the_theory_and_the_attributes():
    assert theory.exact_velocity(FLOOR, kmc.starts.jam(12, 6)) == pytest.approx(3.6 * 6 / 11)
    assert theory.ring_velocity(FLOOR, 6) == pytest.approx(3.6 * 6 / 11)
    assert theory.limit_velocity(FLOOR, [0.5], decay=0) == pytest.approx([1.8])
    assert theory.critical_density(FLOOR, decay=0) == pytest.approx(0.5, abs=1e-6)
    result = kmc.simulate(FLOOR, 0.5, 1)
    assert "Floor(exponent=3.0)" in result.slowdown and "0.9" in result.slowdown
    assert result.slowdown_values.min() == 0.9


def test_a_subclass_of_a_kernel_gives_its_own_values():
    class Ramp(Constant):
        def __call__(self, x):
            return 8 * x

    model = kmc.Model(4, Ramp(2), Power(1))
    assert kmc.simulate(model, 0.5, 1).kernel_values.tolist() == [1, 3, 5]
    with pytest.raises(ValueError, match="^engine 'list'"):
        kmc.simulate(model, 0.5, 1, engine="list")


STRENGTH = 2.5


def helper(w, scale=1.0):
    return 1 / (1 + STRENGTH * scale * w)


class Driver:
    def __init__(self, caution):
        self.caution = caution

    def __call__(self, w):
        return 1 / (1 + self.caution * w)


class Settings:
    def __getattr__(self, name):
        return {"beta": 3}[name]


SETTINGS = Settings()


@pytest.mark.parametrize(
    ("slowdown", "recorded"),
    [
        (lambda w: math.exp(-SETTINGS.beta * w), ["'SETTINGS.beta': 3"]),
        (lambda w, b=5: math.exp(-b * w), ["math.exp(-b * w)", "'b': 5"]),
        (lambda w: helper(w), ["def helper", "'STRENGTH': 2.5"]),
        (functools.partial(helper, scale=7), ["scale=7", "def helper"]),
        (Driver(7), ["Driver", "'self.caution': 7"]),
        (Driver(7).__call__, ["'self.caution': 7"]),
        (np.cos, ["cos"]),
        (np.vectorize(helper), ["def helper", "'STRENGTH': 2.5"]),
        (functools.cache(helper), ["def helper"]),
        (interp1d([0, 1], [1, 0]), ["interp1d"]),
        (stats.norm.sf, ["sf"]),
    ],
)
def test_the_rule_is_recorded(slowdown, recorded):
    result = kmc.simulate(kmc.Model(10, [10], slowdown), 0.3, 1)
    assert all(text in result.slowdown for text in recorded), result.slowdown
    assert len(result.slowdown) < 400, "this is a library's source"
    assert result.slowdown_values == pytest.approx([float(slowdown(w)) for w in np.linspace(0, 1, 101)])


def long_enough_to_compile(slowdown):
    result = kmc.simulate(kmc.Model(30, [9, 9], slowdown), 0.3, 100, seed=0, engine="metropolis")
    assert result.attempts > 2 * PATIENCE
    return result


@pytest.fixture(scope="module")
def python_cosine():
    """Made before `compile_soon` applies, so never compiled."""
    return long_enough_to_compile(math.cos)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "slowdown",
    [
        np.cos,
        math.cos,
        lambda w: math.cos(w),
        numba.njit(lambda w: math.cos(w)),
        lambda w, b=1: math.cos(b * w),
        lambda w: np.clip(np.cos(w), 0, 1),
        lambda w: np.where(w < 2, np.cos(w), 0),
    ],
)
def test_every_kind_of_simple_function_is_compiled(slowdown, python_cosine):
    assert long_enough_to_compile(slowdown).equals(python_cosine)


def straight(w):
    return 1 - w


@pytest.mark.parametrize(
    ("slowdown", "obstacle"), [(lambda w: straight(w), "straight"), (lambda w: expit(99) - w, "expit")]
)
def test_a_slowdown_that_numba_cannot_compile_runs_with_advice(slowdown, obstacle):
    with pytest.warns(RuntimeWarning, match=f"numba cannot compile.*write it as.*{obstacle}"):
        assert long_enough_to_compile(slowdown).equals(long_enough_to_compile(Power(1)))


ROUNDED = kmc.Model(20, Constant(11), lambda w: max(1 - 2 * round(w, 1), 0.0))  # numba rounds 0.15 the other way


def test_the_master_equation_takes_pythons_values():
    assert theory.exact_velocity(ROUNDED, kmc.starts.even(20, 7)) == pytest.approx(2.069, abs=5e-4)


@pytest.mark.filterwarnings("ignore:numba cannot compile")
def test_a_slowdown_that_changes_when_compiled_keeps_pythons_values(engine):
    assert score(velocities(ROUNDED, kmc.starts.even(20, 7), engine, 100, 20, burn_in=10), 2.069) < 4


def rounded_for_long(executor=None):
    """Long enough to be compiled even where `compile_soon` does not apply."""
    return kmc.sweep(ROUNDED, [0.35], 1000, start=kmc.starts.even, seed=0, engine="metropolis", executor=executor)


@pytest.fixture(scope="module")
def on_threads():
    with pytest.warns(RuntimeWarning, match="its values change when it is compiled"):
        return rounded_for_long()


def test_it_does_so_on_every_executor(workers, on_threads):
    assert rounded_for_long(workers).identical(on_threads)
    assert score(on_threads.velocity.values[0], 2.069) < 4


def test_a_compiled_slowdown_is_checked_at_the_weights_that_the_run_has_met(monkeypatch):
    monkeypatch.setattr("kmc.engines.callback.likely_weights", lambda model: np.empty(0))
    with pytest.warns(RuntimeWarning, match="its values change when it is compiled"):
        kmc.simulate(ROUNDED, 0.35, 200, seed=0, engine="metropolis")
