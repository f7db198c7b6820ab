"""What the chapter `model` says, draws and saves."""

import numpy as np
import pytest

import kmc
from tests.support.chapters import show


@pytest.fixture(scope="module")
def empty_ring():
    return show("model", cells=10, density=0, decay="inf", jump=9, duration=0.01, replicas=1, densities=[0, 1])


def test_an_empty_ring_has_no_velocity(empty_ring):
    assert "holds no car" in empty_ring.text and "mean velocity" not in empty_ring.text
    assert "λ = ∞" in empty_ring.text


def test_the_ramp_and_the_step_are_there_on_the_shortest_ring(empty_ring):
    family = empty_ring.data["family"]
    past_the_light = family.cell - 4.5
    fan = np.clip((1 - past_the_light / (4 * 10 / 16)) / 2, 0, 1)
    assert abs(family.sel(model="LWR") - fan).where(family.cell > 1).max() < 0.03
    step = family.sel(model="Pipes, J = 2").interp(cell=[4.5 - 0.625 - 0.1, 4.5 - 0.625 + 0.1])
    assert step.values == pytest.approx([1, 0.5], abs=0.05)  # a shock from 1 to 1/J, moving back at 1 cell/s


def test_a_look_ahead_keeps_the_small_wave_smooth_but_not_the_larger(empty_ring):
    lwr, small, larger = empty_ring.names["slopes"]
    assert small[1] == pytest.approx(small[0], rel=0.05) and max(small) < 1
    for coarse, fine in lwr, larger:
        assert fine / coarse == pytest.approx(2, rel=0.2) and coarse > 10
    assert f"{small[0]:.3g} and {small[1]:.3g} in (b)" in empty_ring.text


def test_the_lwr_wave_steepens_as_its_characteristics_say(empty_ring):
    """They first meet at t* = M/(2 ω₀ ρ′), and until then the steepest slope is ρ′/(1 − t/t*)."""
    names, slope = empty_ring.names, 0.2 * np.pi
    breaking = 1000 / (8 * slope)
    assert breaking < names["waves"][0][1].time[-1]
    for rho in names["waves"][0]:
        assert names["steepest"](rho.sel(time=100)) == pytest.approx(slope / (1 - 100 / breaking), rel=0.05)


def test_the_small_wave_stays_smooth_on_a_finer_grid_until_it_has_died_away(empty_ring):
    names = empty_ring.names
    rho = kmc.theory.solve_pde(names["looking"], lambda x: 0.3 - 0.1 * np.cos(2 * np.pi * x), range(0, 1501, 25))
    assert names["steepest"](rho) < 1 and np.ptp(rho.values[-1]) < 0.01


def test_the_default_queues_with_a_look_ahead_lie_together_and_dissolve_more_slowly():
    family = show("model", duration=1, replicas=1, densities=[0.5]).data["family"]
    lwr, _, *nonlocal_ones = family.values
    apart = np.ptp(nonlocal_ones, axis=0).mean()
    for rho in nonlocal_ones:
        assert apart < abs(rho - lwr).mean() and rho[200:].sum() < lwr[200:].sum()


def test_the_models_figures_and_numbers_come_from_the_saved_data():
    shown = show("model", cells=37, density=0.9, decay=0, jump=3, duration=60, replicas=2, densities=[0.2, 0.9])
    assert set(shown.data) == {"jam", "velocities", "diagrams", "family"}
    for ax, saved in zip(shown.figures["jam"].axes, shown.data["jam"], strict=True):
        assert np.array_equal(ax.images[0].get_array(), saved.occupancy)
    film = shown.names["film"]
    assert film.equals(shown.data["jam"][1].occupancy.sel(time=film.time)) and 29 < film.time[-1] <= 30
    blind, watchful = (float(saved.velocity) for saved in shown.data["velocities"])
    assert f"{blind:.4g} in (a) and {watchful:.4g} in (b)" in shown.text
