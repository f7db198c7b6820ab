"""Which curve goes in which panel, under which label, and with which theory."""

import matplotlib.style
import numpy as np
import pytest

import kmc
from kmc import plots
from kmc.kernels import Exponential, Linear
from kmc.slowdowns import Arrhenius, Power
from tests.support.chapters import legend


def swept(*models):
    return {model: kmc.sweep(model, [0.2, 0.5], 1, replicas=2, seed=0) for model in models}


def titles(figure):
    return [ax.get_title("left") for ax in figure.axes]


LINEAR = [kmc.Model(200, Linear(reach), Arrhenius(6), jump) for reach in (50, 10) for jump in (1, 2, 3)]


@pytest.mark.parametrize(
    ("compare", "first_row", "labels"),
    [
        ("jump", ["(a) Linear(50)", "(b) Linear(10)"], ["J = 1", "J = 2", "J = 3"]),
        ("decay", ["(a) J = 1", "(b) J = 2", "(c) J = 3"], ["Linear(50)", "Linear(10)"]),
    ],
)
def test_the_papers_layouts_take_any_kernel(compare, first_row, labels):
    curves = swept(*LINEAR)
    figure = plots.diagrams(curves, compare, pairs=False)
    assert titles(figure)[: len(first_row)] == first_row and legend(figure) == [*labels, "PDE"]
    [last] = [line for line in figure.axes[len(first_row) - 1].lines if line.get_label() == labels[-1]]
    assert last.get_ydata() == pytest.approx(curves[LINEAR[-1]].flow.mean("replica").values)


def test_a_label_says_what_sets_a_curve_apart():
    models = kmc.Model(20, Exponential(1), Power(1)), kmc.Model(30, Exponential(1), Power(2))
    assert legend(plots.diagrams(swept(*models), pairs=False)) == ["Power(1), M = 20", "Power(2), M = 30", "closure"]
    assert legend(plots.diagrams(swept(models[0]), pairs=False)) == ["simulation", "closure"]


def test_a_family_varies_the_setting_with_the_most_values_within_a_panel():
    figure = plots.family(swept(*LINEAR))
    assert titles(figure)[:2] == ["(a) Linear(50)", "(b) Linear(10)"]
    line = next(line for line in figure.axes[0].lines if line.get_label() == "PDE")
    assert np.interp(0.25, *line.get_data()) == pytest.approx(1856, abs=1)


@pytest.mark.parametrize(("kernel", "drawn"), [(Exponential(100), True), (Exponential(0), False)])
def test_the_pde_is_drawn_where_it_can_be_told_from_the_closure(kernel, drawn):
    assert ("PDE" in legend(plots.family(swept(kmc.Model(200, kernel, Power(1)))))) == drawn


@pytest.mark.parametrize(("style", "ink"), [("default", "black"), ("dark_background", "white")])
def test_the_limits_are_thin_lines_over_the_points(style, ink):
    with matplotlib.style.context(style):
        figure = plots.diagrams(swept(kmc.Model(20, Exponential(10), Power(1))), "decay", pairs=False)
    points, *limits = figure.axes[0].lines
    assert [line.get_label() for line in limits] == ["limit λ → 0", "limit λ → ∞"]
    assert all(line.get_lw() < 1 and line.get_color() == ink and line.zorder > points.zorder for line in limits)


def test_in_a_family_the_pde_has_the_colour_of_its_curve():
    """Here the line for J = 1 lies on the points for J = 2, and in black it would pass for theirs."""
    models = [kmc.Model(200, Exponential(20), Arrhenius(2), jump) for jump in (1, 2)]
    figure = plots.family({model: kmc.sweep(model, [0.3], 1, seed=0) for model in models})
    lines = figure.axes[0].lines
    theories = [line for line in lines if line.get_label() == "PDE"]
    points = [line for line in lines if line.get_label().startswith("J = ")]
    assert [line.get_color() for line in theories] == [line.get_color() for line in points] == list(plots.COLOURS[:2])
    assert theories[0].get_ydata().max() > theories[1].get_ydata().max()
    assert figure.legends[0].get_lines()[-1].get_color() == "black"
