"""The recipes on the Guide's page about scripts, taken from the page itself."""

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest

import kmc
from kmc.kernels import Constant, Exponential
from kmc.slowdowns import Power
from tests.support import ROOT

CELLS = [cell.source for cell in jupytext.read(ROOT / "book/guide/scripts.md").cells if cell.cell_type == "code"]


def recipe(word):
    [code] = [code for code in CELLS if word in code]
    return code.replace("plt.show()", "plt.close()")


@pytest.mark.parametrize(("jump", "burn_in"), [(1, 0), (2, 7.5), (3, 0)])
def test_trajectories_add_up_to_the_velocity_and_never_cross(engine, jump, burn_in):
    model = kmc.Model(30, Constant(10), Power(1), jump)
    run = kmc.simulate(model, 0.2, 100, times=np.linspace(0, 100, 41), burn_in=burn_in, seed=0, engine=engine)
    names = {"run": run}
    exec(recipe("run.passed"), names)
    position = names["position"]
    steps = np.diff(position, axis=0)
    assert (steps >= 0).all() and (steps % jump == 0).all() and position.max() > 3 * 30
    assert (np.diff(position, axis=1) > 0).all() and (position[:, -1] - position[:, 0] < 30).all()
    assert steps.sum() / 6 / 100 == pytest.approx(run.velocity.item())
    assert run.passed[0] == 0 and 36 * run.passed[-1].item() == pytest.approx(run.flow.item())


@pytest.mark.parametrize("cells", [1000, 4000, 6000])
def test_the_cars_are_compared_with_the_pde_all_round_any_ring(cells):
    names = {"kmc": kmc, "plt": plt, "model": kmc.Model(cells, Exponential(10), Power(1))}
    exec(recipe("solve_pde").replace("jam(1000, ", f"jam({cells}, "), names)
    assert names["gap"].count() == cells // 20 and 0 < abs(names["gap"]).mean() < 0.02
