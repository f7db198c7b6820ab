"""What the chapter `model` says, draws and saves."""

import numpy as np
import pytest

from tests.support.chapters import show


@pytest.fixture(scope="module")
def empty_ring():
    return show("model", cells=10, density=0, decay="inf", jump=9, duration=0.01, replicas=1, densities=[0, 1])


def test_an_empty_ring_has_no_velocity_and_no_claim_about_the_closure(empty_ring):
    assert "holds no car" in empty_ring.text and "mean velocity" not in empty_ring.text
    assert "above it" not in empty_ring.text and "λ = ∞" in empty_ring.text


def test_the_ramp_and_the_step_are_there_on_the_shortest_ring(empty_ring):
    family = empty_ring.data["family"]
    past_the_light = family.cell - 4.5
    fan = np.clip((1 - past_the_light / (4 * 10 / 16)) / 2, 0, 1)
    assert abs(family.sel(model="LWR") - fan).where(family.cell > 1).max() < 0.03
    step = family.sel(model="Pipes, J = 2").interp(cell=[4.5 - 0.625 - 0.1, 4.5 - 0.625 + 0.1])
    assert step.values == pytest.approx([1, 0.5], abs=0.05)  # a shock from 1 to 1/J, moving back at 1 cell/s


def test_the_models_figures_and_numbers_come_from_the_saved_data():
    shown = show("model", cells=37, density=0.9, decay=0, jump=3, duration=60, replicas=2, densities=[0.2, 0.9])
    assert set(shown.data) == {"jam", "velocities", "diagrams", "family"}
    for ax, saved in zip(shown.figures["jam"].axes, shown.data["jam"], strict=True):
        assert np.array_equal(ax.images[0].get_array(), saved.occupancy)
    film = shown.names["film"]
    assert film.equals(shown.data["jam"][1].occupancy.sel(time=film.time)) and 29 < film.time[-1] <= 30
    blind, watchful = (float(saved.velocity) for saved in shown.data["velocities"])
    assert f"{blind:.4g} in (a) and {watchful:.4g} in (b)" in shown.text
