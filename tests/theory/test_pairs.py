"""The theory of pairs, against exact results and the cars."""

import math
import tracemalloc

import numpy as np
import pytest

import kmc
from kmc.kernels import Constant, Exponential
from kmc.slowdowns import Arrhenius, Power
from kmc.theory import _waves, closure_velocity, exact_velocity, pair_velocity, ring_velocity, solve_ode
from kmc.theory.pairs import damping, structure_factor

pytestmark = pytest.mark.filterwarnings("error")
GRID = np.linspace(0, 1, 101)
DISTANT = kmc.Model(400, [0] * 20 + [20] * 20, Arrhenius(4))


@pytest.mark.parametrize("decay", [0.1, 10, 100, 500, 1000, 1e4])
@pytest.mark.parametrize(("jump", "allowed"), [(1, 0.025), (2, 0.04)])
@pytest.mark.parametrize("power", [1, 2])
def test_the_curves_of_figures_3_and_4(power, jump, allowed, decay):
    model = kmc.Model(1000, Exponential(decay), Power(power), jump)
    replicas = 6 if jump == 1 else 48  # for long jumps the noise comes from the start
    curve = kmc.sweep(model, np.arange(1, 50) / 50, 150, replicas=replicas, burn_in=50, seed=3)
    rho = curve.density.values
    flow = rho * curve.velocity.values.mean(axis=1)

    def error(velocity):
        return np.abs(rho * velocity - flow).max() / flow.max()

    assert error(pair_velocity(model, rho)) < allowed
    assert error(1.1 * pair_velocity(model, rho)) > allowed
    if decay == 100:
        assert error(closure_velocity(model, rho)) > allowed
    assert np.isfinite(pair_velocity(model, GRID)).all()


@pytest.mark.parametrize("cells", [2, 7, 10, 20_001])
@pytest.mark.parametrize(("kernel", "slowdown"), [([], Power(1)), ([1], Power(0)), (Exponential(math.inf), Power(2))])
def test_it_is_exact_for_the_exclusion_process(cells, kernel, slowdown):
    model = kmc.Model(cells, kernel, slowdown)
    for cars in (1, cells // 2, cells - 1, cells):
        assert pair_velocity(model, cars / cells) == pytest.approx(ring_velocity(model, cars))


def test_it_is_close_to_the_master_equation_for_a_weak_look_ahead():
    errors = []
    for strength in (0.2, 0.1):
        model = kmc.Model(16, [0, 16 * strength], Power(1))
        errors.append(pair_velocity(model, 0.5) - exact_velocity(model, kmc.starts.even(16, 8)))
    closure_error = closure_velocity(model, 0.5) - exact_velocity(model, kmc.starts.even(16, 8))
    assert abs(errors[1]) < abs(closure_error) / 20
    assert abs(errors[1]) < abs(errors[0])


@pytest.mark.parametrize("jump", [1, 2, 5])
def test_an_empty_road_a_full_one_and_a_slowdown_of_zero(jump):
    model = kmc.Model(1000, Exponential(50), lambda w: 0.5 * (1 - w), jump, rate=3)
    assert pair_velocity(model, [0, 0.001, 1 - (jump - 1) / 1000, 1]).tolist() == [1.5, 1.5, 0, 0]
    assert not pair_velocity(kmc.Model(100, Exponential(5), lambda w: 0.0, jump), GRID).any()
    assert not pair_velocity(kmc.Model(1000, [5] * 400, Power(1), jump), [0.7, 0.9]).any()


def test_the_shape_of_the_result():
    model = kmc.Model(100, Exponential(5), Power(1))
    assert isinstance(pair_velocity(model, 0.3), float)
    assert pair_velocity(model, [0.3]).shape == (1,)
    assert pair_velocity(model, []).shape == (0,)


@pytest.mark.parametrize("jump", [3, 4, 5])
def test_long_jumps_are_not_taken_for_unstable(jump):
    assert np.isfinite(pair_velocity(kmc.Model(1000, Exponential(100), Power(1), jump), GRID)).all()


@pytest.mark.parametrize(
    ("model", "fine", "failing", "reason"),
    [
        (DISTANT, 0.01, 0.4, "unstable"),
        (kmc.Model(1000, Exponential(10), lambda w: 1.0 if w < 0.3 else 0.1), 0.6, 0.32, "not smooth"),
        (kmc.Model(1000, Exponential(10), lambda w: min(1, 1.5 * (1 - w))), 0.1, 0.33, "not smooth"),
        (kmc.Model(1000, [5] * 400, Power(1)), 0.2, 0.5, "not smooth"),
        (kmc.Model(1000, Exponential(500), Arrhenius(12)), 0.5, 0.02, "too large"),
    ],
)
def test_it_says_where_it_has_no_answer(model, fine, failing, reason):
    with pytest.warns(RuntimeWarning, match=f"^pair_velocity has no answer .*{reason}") as caught:
        velocity = pair_velocity(model, [0, fine, failing, failing, 1])
    assert np.isnan(velocity).tolist() == [False, False, True, True, False]
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("built_in", [Power(0.5), Power(2), Power(8), Arrhenius(3)])
def test_a_smooth_function_of_ones_own_has_an_answer(built_in):
    own = kmc.Model(1000, Exponential(10), lambda w: float(built_in(w)))
    expected = pair_velocity(kmc.Model(1000, Exponential(10), built_in), GRID)
    assert pair_velocity(own, GRID) == pytest.approx(expected)


@pytest.mark.parametrize(("model", "wave"), [(DISTANT, 10), (kmc.Model(400, Exponential(20), Power(2), 2), 15)])
def test_the_damping_is_that_of_the_ode(model, wave):
    start = 0.4 + 1e-4 * np.cos(2 * np.pi * wave * np.arange(400) / 400)
    before, after = np.abs(np.fft.rfft(solve_ode(model, start, [0, 2]).values)[:, wave])
    assert np.log(before / after) / 2 == pytest.approx(damping(model, 0.4)[wave - 1], rel=1e-3)


def test_unstable_traffic_does_form_jams():
    run = kmc.simulate(DISTANT, 0.4, 100, burn_in=100, times=np.linspace(0, 100, 50), seed=1)
    structure = (np.abs(np.fft.rfft(run.occupancy.values)) ** 2).mean(axis=0)[1:] / 400
    assert damping(DISTANT, 0.4)[structure.argmax()] < 0
    assert structure.max() > 20 * 0.4 * 0.6  # independent cells would give ρ(1 − ρ)


@pytest.mark.parametrize("cells", [100, 101])
def test_the_structure_factor_adds_up_to_the_variance_of_a_cell(cells):
    structure = structure_factor(kmc.Model(cells, Exponential(10), Power(1), 2), 0.3)
    covariance = np.fft.irfft(structure, cells)
    assert covariance[0] == pytest.approx(0.3 * 0.7)
    assert covariance.sum() == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("kernel", "slowdown"), [(Exponential(3e4), Power(2)), (Constant(30), Arrhenius(2e4))])
def test_pooling_the_waves_of_a_long_ring_changes_nothing(kernel, slowdown, monkeypatch):
    model = kmc.Model(300_000, kernel, slowdown, 2)
    pooled = pair_velocity(model, [0.1, 0.3, 0.5])
    monkeypatch.setattr(_waves, "pooled", _waves.each)
    assert pooled == pytest.approx(pair_velocity(model, [0.1, 0.3, 0.5]), rel=1e-5)


def test_a_long_ring_needs_a_few_numbers_for_each_cell():
    model = kmc.Model(2_000_000, Exponential(1000), Power(1))
    tracemalloc.start()
    pair_velocity(model, GRID)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4 * 8 * model.cells


@pytest.mark.parametrize("density", [-0.1, 1.1, math.nan, "0.3", [[0.3]], None])
def test_bad_input(density):
    with pytest.raises((TypeError, ValueError), match="^density"):
        pair_velocity(DISTANT, density)
    with pytest.raises(TypeError, match="^model"):
        pair_velocity(None, 0.3)


@pytest.mark.parametrize(
    ("points", "decay"), [(1001, 200), (101, 200), (41, 200), (1001, 10), (101, 10), (100_001, 200)]
)
def test_a_table_gives_the_velocity_of_its_formula(points, decay):
    knots = np.linspace(0, 1, points)
    values = np.exp(-6 * knots)
    table = kmc.Model(1000, Exponential(decay), lambda w: np.interp(w, knots, values))
    densities = [0.2, 0.3, 0.48, 0.55, 0.7]
    expected = pair_velocity(kmc.Model(1000, Exponential(decay), Arrhenius(6)), densities)
    assert pair_velocity(table, densities) == pytest.approx(expected, rel=0.005)
    assert decay != 200 or expected[2] == pytest.approx(0.251, abs=0.001)
