"""What must hold on every path of every engine."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kmc
from kmc.engines.choice import ENGINES
from kmc.kernels import Constant, Exponential, Linear
from kmc.slowdowns import Arrhenius, Power
from tests.support.rings import bits


def wavy(w):
    return abs(np.cos(9 * w))


@st.composite
def roads(draw, engine):
    start = np.array(draw(st.lists(st.sampled_from([0, 0, 0, 1]), min_size=2, max_size=50)))
    cells = len(start)
    kernels = st.builds(Constant, st.integers(1, cells))
    slowdowns = st.sampled_from([Power(0), Power(1), Power(2), Power(3), Arrhenius(0), Arrhenius(4)])
    if engine != "list":
        kernels |= st.builds(Linear, st.integers(1, cells)) | st.builds(Exponential, st.floats(0))
    slowdowns |= st.sampled_from([Power(0.5), wavy])
    return kmc.Model(cells, draw(kernels), draw(slowdowns), draw(st.integers(1, min(5, cells - 1)))), start


@pytest.mark.parametrize("engine", ENGINES)
@given(data=st.data(), seed=st.integers(0, 2**70))
def test_cars_are_conserved_keep_their_order_and_keep_their_residues(engine, data, seed):
    model, start = data.draw(roads(engine))
    run = kmc.simulate(model, start=start, duration=5, times=np.linspace(0, 5, 51), seed=seed, engine=engine)
    assert (run.occupancy.sum("cell") == start.sum()).all()
    assert (run.occupancy[0] == start).all() and (run.occupancy[-1] == run.final).all()
    if start.any():
        # Without overtaking, the detector's count says which car is which. Each must have gone whole jumps forward.
        crossings, before = round(float(run.flow) * 5 / 3600), start.nonzero()[0]
        laps, place = np.divmod(np.arange(len(before)) + crossings, len(before))
        driven = run.final.values.nonzero()[0][place] + laps * model.cells - before
        assert (driven >= 0).all() and not (driven % model.jump).any()
        assert driven.mean() / 5 == pytest.approx(float(run.velocity))


@pytest.mark.parametrize("engine", ENGINES)
@given(data=st.data(), burn_in=st.sampled_from([0, 0.7]), times=st.lists(st.floats(0, 30), max_size=6))
def test_recording_leaves_the_path_alone(engine, data, burn_in, times):
    model, start = data.draw(roads(engine))
    options = {"start": start, "duration": 30, "burn_in": burn_in, "seed": 3, "engine": engine}
    recorded = kmc.simulate(model, times=sorted(times), **options)
    assert recorded.drop_dims("time").identical(kmc.simulate(model, **options))


@pytest.mark.parametrize(
    ("start", "jump", "velocity"), [("0000", 1, np.nan), ("1111", 1, 0), ("101010", 2, 0), ("11", 1, 0)]
)
def test_rings_on_which_nothing_moves(engine, start, jump, velocity):
    run = kmc.simulate(kmc.Model(len(start), Constant(2), Power(1), jump), start=bits(start), engine=engine, seed=0)
    np.testing.assert_equal([run.flow.item(), run.velocity.item(), run.final.values], [0, velocity, bits(start)])


@pytest.mark.parametrize("engine", ["standard", "accelerated", "list"])
def test_a_total_rate_of_zero_ends_the_run(engine):
    run = kmc.simulate(kmc.Model(20, Constant(5), lambda w: 0), 0.5, 1e12, engine=engine, seed=0)
    assert run.attempts == 0


@pytest.mark.parametrize("engine", ["standard", "accelerated", "metropolis", "glance"])
def test_a_small_power_is_zero_at_a_weight_of_one(engine):
    model = kmc.Model(98, [0, 98], Power(0.05))
    assert kmc.simulate(model, start=kmc.starts.even(98, 49), duration=9, engine=engine).velocity == 0


def test_a_car_of_zero_rate_never_moves(engine):
    """It sees a jam that is stuck, behind the one car that is not."""
    model = kmc.Model(2000, Constant(3), Arrhenius(6e5))
    start = np.r_[1, 0, kmc.starts.jam(1998, 100)]
    run = kmc.simulate(model, start=start, duration=0.5, engine=engine, seed=1)
    assert run.final[0] == 1 and run.velocity > 0


@pytest.mark.parametrize("cells", [3, 3000])
@pytest.mark.parametrize("slowdown", [Power(1), Arrhenius(3), Power(1.5)])
def test_narrow_and_wide_words_agree(cells, slowdown):
    model = kmc.Model(cells, Exponential(5), slowdown, jump=2)
    wide = kmc.sweep(model, np.linspace(0, 1, 201), 5, replicas=1, seed=0, engine="glance").isel(density=100, replica=0)
    narrow = kmc.simulate(model, 0.5, 5, seed=0, engine="glance")
    assert (wide.flow, wide.velocity) == (narrow.flow, narrow.velocity)


@pytest.mark.recompiling
def test_all_this_holds_with_bounds_checking():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__, "-k", "not bounds"]
    result = subprocess.run(command, env={**os.environ, "NUMBA_BOUNDSCHECK": "1"}, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
