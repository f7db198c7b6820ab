"""The conservation laws of cars and residues, against exact solutions and the cars."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import kmc
from kmc.kernels import Constant, Exponential
from kmc.slowdowns import Arrhenius, Power
from kmc.theory import solve_pde, solve_residue_pde
from tests.support.interrupts import interrupt

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def bump(x):
    return 0.4 - 0.3 * np.cos(2 * np.pi * x)


def green_light(x):
    return float(0.1 < x < 0.5)


def random_residue(rho, jump):
    """The mean of a geometric gap modulo the jump, term by term."""
    gaps = np.arange(6000)
    return np.average(gaps % jump, weights=(1 - rho) ** gaps)


def speed(rho, residue, jump):
    whole_jumps = (1 / rho - 1 - residue) / jump
    return 4 * whole_jumps / (1 + whole_jumps)


def riemann_solution(jump, left, right, speeds):
    """A shock or a fan among the cars from the left, and then a contact that moves with the cars on the right."""
    residue = random_residue(left, jump)
    contact = speed(right, random_residue(right, jump), jump)
    middle = brentq(lambda rho: speed(rho, residue, jump) - contact, 1e-12, 1 / (1 + residue) + 1e-9)
    rho = np.linspace(left, middle, 2001)
    excess = rho * speed(rho, residue, jump) - speeds[:, None] * rho  # Osher's formula
    first_wave = rho[excess.argmax(axis=1) if left > middle else excess.argmin(axis=1)]
    density = np.where(speeds < contact, first_wave, right)
    return density, density * np.where(speeds < contact, residue, random_residue(right, jump))


@pytest.mark.parametrize("jump", [2, 3, 5])
@pytest.mark.parametrize(("left", "right"), [(1, 1e-9), (0.1, 0.6), (0.2, 1), (0.9, 0.2)])
def test_riemann_problems(jump, left, right):
    model = kmc.Model(1000, [], Power(0), jump)
    result = solve_residue_pde(model, lambda x: left if x < 0.5 else right, [50], points=1000)
    found = result.isel(time=0).sel(cell=slice(280, 720))
    density, dead = riemann_solution(jump, left, right, (found.cell.values - 499.5) / 50)
    # A shock and a contact, each a step of at most 1 smeared over a volume, in a window of 440 volumes.
    assert np.abs(found.density - density).mean() < 2 / 440
    assert np.abs(found.density * found.residue - dead).mean() < 2 / 440


def test_second_order_where_it_is_smooth():
    """The limiter flattens peaks, so the order tends to 2 from below. From 100 volumes it is under 1.8."""
    model = kmc.Model(1600, Constant(400), Arrhenius(3), 3)
    runs = [solve_residue_pde(model, bump, [30], points=points) for points in (200, 400, 800)]
    for name in ("density", "residue"):
        coarse, middle, fine = (run[name].values[0] for run in runs)
        first = np.abs(coarse - middle.reshape(-1, 2).mean(axis=1)).mean()
        second = np.abs(middle - fine.reshape(-1, 2).mean(axis=1)).mean()
        assert np.log2(first / second) > 1.8


@settings(max_examples=40)
@given(
    st.one_of(
        st.lists(st.sampled_from([0, 1e-200, 1e-9, 0.3, 0.8, 1]), min_size=8, max_size=30),
        st.lists(st.sampled_from([0, 1]), min_size=8, max_size=30),
    ),
    st.sampled_from([Constant(5), Exponential(math.inf), Exponential(2), [0, 0, 40]]),
    st.sampled_from([Power(0), Power(0.5), Arrhenius(9), lambda w: 1.0 * (w < 0.2)]),
    st.integers(1, 7),
    st.integers(2, 50),
)
def test_both_fields_are_conserved_and_bounded(density, kernel, slowdown, jump, points):
    model = kmc.Model(len(density), kernel, slowdown, jump)
    result = solve_residue_pde(model, density, [0, 0.1, 1], points=points)
    rho, residue = result.density.values, result.residue.values
    dead = rho * residue
    assert rho.mean(axis=1) == pytest.approx(np.mean(density), abs=1e-12)
    assert dead.mean(axis=1) == pytest.approx(dead[0].mean(), abs=1e-12)
    assert rho.min() > -1e-14 and (rho + dead).max() < 1 + 1e-12
    assert residue.min() >= 0 and residue.max() <= jump - 1


@pytest.mark.parametrize("rho", [0, 0.01, 0.4, 1])
def test_a_uniform_road_stays_as_it_is(rho):
    result = solve_residue_pde(kmc.Model(50, Exponential(5), Power(1), 3), lambda x: rho, [0, 5])
    assert result.density.values == pytest.approx(rho)
    assert result.residue.values == pytest.approx(random_residue(rho, 3) if rho else 0)


def test_a_configuration_has_its_own_residues():
    start = kmc.starts.random(200, 60, seed=1)
    cars = start.nonzero()[0]
    gaps = (np.roll(cars, -1) - cars - 1) % 200
    result = solve_residue_pde(kmc.Model(200, [], Power(0), 3), start, [0, 10], points=70)
    assert (result.density * result.residue).mean("cell").values == pytest.approx((gaps % 3).sum() / 200)


def test_cars_with_no_room_to_jump_stay_where_they_are():
    start = [1, 0, 0, 1, 1, 0, 1, 0, 0, 1, 0, 1]
    before, after = solve_residue_pde(kmc.Model(12, [], Power(0), 3), start, [0, 20]).density.values
    assert after == pytest.approx(before, abs=1e-12)


@pytest.mark.parametrize("start", [bump, green_light, kmc.starts.random(200, 80, seed=2)])
def test_it_is_the_papers_pde_for_single_steps(start):
    model = kmc.Model(200, Exponential(10), Power(2))
    result = solve_residue_pde(model, start, [0, 3, 20], points=90)
    paper = solve_pde(model, start, [0, 3, 20], points=90)
    assert result.density.values == pytest.approx(paper.values, abs=1e-12)
    assert result.cell.equals(paper.cell) and not result.residue.any()


def errors_against_the_cars(model, profile, seconds):
    """The mean error over 20 stretches of the residue law, and of the paper's PDE."""
    roads = []
    for seed in range(10):
        start = kmc.starts.profile(model.cells, profile, seed)
        roads.append(kmc.simulate(model, start=start, duration=seconds, seed=seed).final)
    measured = np.mean(roads, axis=0).reshape(20, -1).mean(axis=1)
    residue = solve_residue_pde(model, profile, [seconds], points=400).density
    paper = solve_pde(model, profile, [seconds], points=400)
    return [np.abs(law.values.reshape(20, -1).mean(axis=1) - measured).mean() for law in (residue, paper)]


@pytest.mark.parametrize(("jump", "slowdown", "profile"), [(2, Power(1), green_light), (3, Power(0), bump)])
def test_it_follows_the_cars_where_the_papers_pde_does_not(jump, slowdown, profile):
    short, long = (kmc.Model(cells, Exponential(10), slowdown, jump) for cells in (1000, 16_000))
    on_short, _ = errors_against_the_cars(short, profile, short.cells / 16)
    on_long, paper = errors_against_the_cars(long, profile, long.cells / 16)
    assert on_long < 0.007 < paper
    assert on_long < on_short / 2


def test_it_shows_a_bar_and_obeys_an_interrupt(capsys):
    model = kmc.Model(1000, [], Power(0), 2)
    interrupt(lambda: solve_residue_pde(model, bump, [1e9], progress=True), inside="march")
    assert "%|" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("model", None),
        ("density", 1.3),
        ("density", [0.3] * 9),
        ("density", lambda x: 2),
        ("times", []),
        ("times", [2, 1]),
        ("points", 1),
        ("progress", "yes"),
    ],
)
def test_bad_input(name, value):
    arguments = {"model": kmc.Model(10, [], Power(0), 2), "density": bump, "times": [1], name: value}
    with pytest.raises((TypeError, ValueError), match=f"^{name}"):
        solve_residue_pde(**arguments)
