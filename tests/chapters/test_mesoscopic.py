"""What the chapter `mesoscopic` says, draws and saves."""

import jupytext
import numpy as np
import pytest

import kmc
from kmc.book import mean, observe
from kmc.kernels import Exponential
from kmc.slowdowns import Power
from tests.support import ROOT
from tests.support.chapters import show


@pytest.fixture(scope="module")
def usual():
    return show("mesoscopic", cells=50, decays=[25], duration=20)  # those three serve only the last figure


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("exponent", [1, 2, 3])
def test_the_balance_holds_only_if_the_cars_obey_the_slowdown_in_its_rates(usual, monkeypatch, exponent, seed):
    cells = jupytext.read(ROOT / "book" / "mesoscopic.md").cells
    [code] = [cell.source for cell in cells if "def jump_rates" in cell.source]
    ensemble, driven = kmc.ensemble, kmc.Model(20, Exponential(10), Power(exponent))
    monkeypatch.setattr(kmc, "ensemble", lambda model, *rest, **options: ensemble(driven, *rest, **options))
    names = usual.names | {"seed": seed}
    exec(code, names)
    difference = mean(names["left"] - names["right"])
    assert (abs(difference.value) < 4 * difference.error) == (exponent == 2)


def test_what_is_said_of_the_gaps_with_the_default_parameters(usual):
    assert (np.diff(usual.data["convergence"].sel(start="green light")) < 0).all()
    from_pde, from_ode, noise = np.transpose(usual.names["on_the_bump"])
    assert (noise > np.maximum(from_pde, from_ode) / 3).all() and from_ode[-1] >= from_ode[-2]


def test_long_jumpers_leave_a_queue_faster_than_the_pde_predicts(usual):
    names = usual.names
    titles = [ax.get_title("left") for name in ("profiles", "jump") for ax in usual.figures[name].axes]
    rules = [title.splitlines()[0] for title in titles]
    assert rules == ["λ = 10, J = 1", "λ = 400, J = 1", "λ = 10, J = 1", "λ = 10, J = 2"]
    cars, _, pde = names["three_ways"](kmc.Model(800, Exponential(10), Power(1), jump=2), names["green_light"])
    assert f"PDE's error: {observe.gap(cars, pde)}" in titles[-1]
    passed = mean(cars.values[:, 0, 400:].sum(axis=1))
    assert passed.value > pde.values[0, 400:].sum() + 4 * passed.error


def test_the_printed_ode_is_the_packaged_one_and_the_gaps_close_with_the_look_ahead():
    shown = show("mesoscopic", sizes=[200, 400], ensemble=60, cells=50, decays=[25], duration=20)
    names = shown.names
    assert names["difference"] < 1e-4
    assert names["real"].value > names["independent"].value + 4 * names["independent"].error
    assert names["closure"] == [kmc.theory.closure_velocity(names["model"], 16 / 50)]  # the cars that ran
    gaps = shown.data["look_ahead"].sel(theory="PDE").values
    assert gaps[0] > 4 * gaps[-1]
