"""The mesoscopic ODE and the PDE solver."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import kmc
from kmc.kernels import Constant, Exponential, Linear
from kmc.slowdowns import Arrhenius, Power
from kmc.theory import solve_ode, solve_pde, solve_residue_pde


def bump(x):
    return 0.4 + 0.2 * np.sin(2 * np.pi * x)


def entropy_solution(jump, left, right, speeds):
    """Osher's formula: the state that maximises f(ρ) − ξρ for a falling step, or minimises it for a rising one."""
    rho = np.linspace(left, right, 4001)
    excess = 4 * rho * (1 - rho) ** jump - speeds[:, None] * rho
    return rho[excess.argmax(axis=1) if left > right else excess.argmin(axis=1)]


@pytest.mark.parametrize("jump", [1, 2, 3, 5])
@pytest.mark.parametrize(("left", "right"), [(1, 0), (0.1, 0.6), (0.2, 1), (0.9, 0.3)])
def test_riemann_problems(jump, left, right):
    model, errors = kmc.Model(1000, [], Power(0), jump), []
    for points in (500, 2000):
        rho = solve_pde(model, lambda x: left if x < 0.5 else right, [50], points=points)[0].sel(cell=slice(280, 720))
        errors.append(np.abs(rho.values - entropy_solution(jump, left, right, (rho.cell.values - 499.5) / 50)).mean())
    # First order at a shock: a step of height 1, smeared over a volume, in a window of 440 cells.
    assert errors[0] < 2 / 440
    assert errors[1] < 0.5 / 440


def test_second_order_against_characteristics():
    model, errors = kmc.Model(1000, [], Power(0)), []
    for points in (100, 200, 400):
        rho = solve_pde(model, bump, [40], points=points)[0]
        exact = [brentq(lambda r, x=x: r - bump(x - 0.16 * (1 - 2 * r)), 0, 1) for x in (rho.cell.values + 0.5) / 1000]
        errors.append(np.abs(rho.values - exact).mean())
    assert (np.log2(np.divide(errors[:-1], errors[1:])) > 1.8).all()


@pytest.mark.parametrize("jump", [1, 2])
def test_second_order_with_a_look_ahead(jump):
    model = kmc.Model(1600, Linear(400), Arrhenius(3), jump)
    runs = [solve_pde(model, bump, [60], points=points).values[0] for points in (100, 200, 400)]
    coarse, fine = (np.abs(a - b.reshape(-1, 2).mean(axis=1)).mean() for a, b in zip(runs, runs[1:], strict=False))
    assert np.log2(coarse / fine) > 1.8


def test_a_small_wave_follows_the_dispersion_relation():
    """Linearised about ρ, mode k evolves at the rate −ik(f′g + f g′ K̂), where K̂ = ∫K(y) exp(iky) dy."""
    model, k, rho = kmc.Model(2000, Exponential(5), Power(1), 2), 2 * np.pi, 0.3
    result = solve_pde(model, lambda x: rho + 1e-5 * np.cos(k * x), [0, 250], points=400)
    before, after = np.fft.rfft(result.values)[:, 1]
    rate = -4j * k * ((1 - rho) * (1 - 3 * rho) * (1 - rho) - rho * (1 - rho) ** 2 * 5 / (5 - 1j * k))
    assert after / before == pytest.approx(np.exp(rate * 250 / 2000), abs=2e-3)


@given(
    st.lists(st.sampled_from([0, 0.3, 0.8, 1]), min_size=8, max_size=30),
    st.sampled_from([Constant(5), Exponential(math.inf), Exponential(2), [0, 0, 40]]),
    st.sampled_from([Power(1), Power(0.5), Arrhenius(9), lambda w: 1.0 * (w < 0.2)]),
    st.integers(1, 4),
    st.integers(2, 50),
)
def test_pde_conserves_cars_and_bounds(density, kernel, slowdown, jump, points):
    rho = solve_pde(kmc.Model(len(density), kernel, slowdown, jump), density, [0, 0.1, 1], points=points).values
    assert rho.mean(axis=1) == pytest.approx(np.mean(density), abs=1e-12)
    assert rho.min() > -1e-14 and rho.max() < 1 + 1e-14


def test_ode_starts_as_the_process_does():
    """From a definite configuration, the first instant involves no closure."""
    model = kmc.Model(8, [1, 2, 3, 4, 5], Power(1), jump=2)
    rho = solve_ode(model, [1, 0, 0, 1, 1, 0, 0, 0], [0, 1e-6]).values
    first, last = 2 * (1 - 7 / 8), 2 * (1 - 4 / 8)
    assert (rho[1] - rho[0]) / 1e-6 == pytest.approx([-first, 0, first, 0, -last, 0, last, 0], abs=1e-4)


@pytest.mark.parametrize("jump", [1, 2])
def test_ode_tends_to_the_pde(jump):
    errors = []
    for cells in (200, 800):
        model = kmc.Model(cells, Exponential(5), Power(1), jump)
        ode, pde = (solve(model, bump, [cells / 20]) for solve in (solve_ode, solve_pde))
        assert float(ode.mean()) == pytest.approx(0.4, abs=1e-12)
        errors.append(float(abs(ode - pde).mean()))
    assert errors[1] < min(errors[0] / 3, 1e-3)


def test_ode_gets_past_a_step_in_the_slowdown():
    model = kmc.Model(200, Exponential(10), lambda w: 1.0 if w < 0.3 else 0.1)
    start = 0.3 + 0.05 * np.sin(2 * np.pi * (np.arange(200) + 0.5) / 200)
    with pytest.warns(RuntimeWarning, match="^slowdown is too abrupt"):
        found = solve_ode(model, start, [2]).values[0]
    rho, weights = start, np.array([np.roll(model.kappa * (np.arange(200) > 1), cell) for cell in range(200)]) / 200
    for _ in range(10_000):  # Euler's method, in far shorter steps
        flux = 4 * rho * (1 - np.roll(rho, -1)) * np.where(weights @ rho < 0.3, 1, 0.1)
        rho = rho + 2e-4 * (np.roll(flux, 1) - flux)
    assert np.abs(found - rho).mean() < 0.01 * np.abs(rho - start).mean()


@pytest.mark.parametrize("solve", [solve_pde, solve_residue_pde])
def test_a_default_grid_that_is_not_the_rings_warns_the_caller(solve):
    longest, longer = (kmc.Model(cells, [], Power(0)) for cells in (2000, 4000))
    with pytest.warns(RuntimeWarning, match="^points is 2,000 by default.* 4,000 cells.*interp") as caught:
        solve(longer, 0.3, [0])
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(solve(longest, 0.3, [0]).cell, np.arange(2000))
        assert np.array_equal(solve(longer, 0.3, [0], points=4000).cell, np.arange(4000))
        solve(longer, 0.3, [0], points=2000)


@pytest.mark.parametrize("density", [0, 0.3, np.float32(0.25), np.array(0.3), 1])
@pytest.mark.parametrize("solve", [solve_ode, solve_pde, solve_residue_pde])
def test_a_number_is_a_uniform_profile(solve, density):
    model = kmc.Model(30, Exponential(3), Power(1), jump=2)
    found = solve(model, density, [0, 2])
    assert found.identical(solve(model, np.full(30, density), [0, 2]))
    assert getattr(found, "density", found).values == pytest.approx(float(density))
