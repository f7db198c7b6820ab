"""A family of curves for a reader's own rule."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import kmc
from kmc.kernels import Linear
from tests.support.chapters import legend, notebook, show

SMALL = {"cells": 60, "duration": 100, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "seed": 1, "horizon": 2}


@pytest.mark.parametrize("engine", ["auto", "accelerated"])
def test_every_curve_of_a_family_has_the_velocity_of_the_ring_formula(engine):
    rules = {"kernel": "Exponential(0)", "other_kernels": "Exponential(inf)", "other_jumps": "[2, 3]"}
    rules |= {"slowdown": "Arrhenius(2)", "other_slowdowns": "Power(2)", "start": "random", "engine": engine}
    shown = show("own_road", **SMALL | {"replicas": 30, "densities": [0.2, 0.4]}, **rules, unmeasured=True)
    curves = shown.names["curves"]
    assert len(curves) == 12 and len({curve.seed for curve in curves.values()}) == 12

    def score(model, curve):
        exact = [kmc.theory.ring_velocity(model, cars) for cars in curve.cars.values]
        return abs((curve.velocity.mean("replica") - exact) / curve.velocity.std("replica", ddof=1) * 30**0.5).max()

    assert max(score(model, curve) for model, curve in curves.items()) < 4.5
    far_sighted = list(curves)[:6]
    assert min(score(one, curves[other]) for one, other in itertools.combinations(far_sighted, 2)) > 4.5


@pytest.mark.parametrize(
    "typed",
    [
        "Linear(10); [3, 2]", "Linear(10);[3,2];", " linear(reach=10) \n [3 2]", "[Linear(10), [3, 2]]",
        "['Linear(10)', '[3, 2]']", ["Linear(10)", [3, 2]], [Linear(10), (3, 2)], ("Linear(10)", "[3, 2]"),
    ],
)  # fmt: skip
def test_other_kernels_as_people_type_them(typed):
    models = show("own_road", **SMALL | {"duration": 1}, other_kernels=typed, unmeasured=True).names["models"]
    assert [model.kernel for model in models[1:]] == [Linear(10), (3, 2)]


def test_a_slowdown_that_yaml_has_cut_at_its_commas_and_a_repeated_value():
    others = {"other_slowdowns": ["Knee(0.1", 6, "0.15)", "Arrhenius(2)"], "other_jumps": 1}
    models = show("own_road", **SMALL | {"duration": 1}, **others, unmeasured=True).names["models"]
    assert [model.slowdown for model in models] == [kmc.slowdowns.Arrhenius(2), kmc.slowdowns.Knee(0.1, 6, 0.15)]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("other_kernels", "Linear(10); Liner(20)"), ("other_kernels", "Linear(10) Linear(20)"),
        ("other_kernels", "Linear(61)"), ("other_kernels", "[1, -2]"), ("other_kernels", [{"reach": 3}]),
        ("other_slowdowns", "Linear(3)"), ("other_slowdowns", "Power(-1)"), ("other_slowdowns", [lambda w: 2.0]),
        ("other_slowdowns", 3), ("other_jumps", "[2, 60]"), ("other_jumps", "[1.5]"), ("other_jumps", 0),
        ("other_jumps", "2 to 8 by 1"),
    ],
)  # fmt: skip
def test_a_mistake_stops_the_run_before_any_work_and_names_the_parameter(name, value, monkeypatch):
    monkeypatch.setattr("kmc.runs.executors.gather", lambda *arguments: pytest.fail("work began"))
    with pytest.raises((TypeError, ValueError), match=f"^{name}"):
        show("own_road", **SMALL, **{name: value})


def test_too_many_columns_or_an_engine_that_suits_only_the_first_road_are_refused(monkeypatch):
    monkeypatch.setattr("kmc.runs.executors.gather", lambda *arguments: pytest.fail("work began"))
    others = {"other_kernels": "Linear(5); Linear(6)", "other_slowdowns": "Power(1)", "other_jumps": [2, 3]}
    with pytest.raises(ValueError, match="^other_kernels and other_slowdowns and other_jumps would make 6 × 3"):
        show("own_road", **SMALL, **others)
    with pytest.raises(ValueError, match="^engine 'list'"):
        show("own_road", **SMALL, kernel="Constant(5)", other_kernels="Linear(5)", engine="list")


def test_a_readers_own_functions_are_rules():
    def gentle(w):
        return 1 / (1 + w)

    shown = show("own_road", **SMALL, other_slowdowns=[gentle, lambda w: 1 - w / 2], start="random")
    assert legend(shown.figures["diagrams"])[:3] == ["Arrhenius(2)", "slowdown gentle", "slowdown 3"]
    summary = shown.data["summary"]
    assert summary.slowdown.values.tolist() == ["Arrhenius(strength=2.0)", "slowdown gentle", "slowdown 3"]
    assert (np.diff(summary.capacity) > 0).all()


def test_a_familys_summary_joins_the_others_and_one_curve_keeps_its_shape(tmp_path, execute):
    execute(notebook("own_road"), SMALL | {"output": "one"})
    execute(notebook("own_road"), SMALL | {"output": "two", "other_kernels": "[30, 20, 10]", "start": "random"})
    runs = {name: value for name, value in SMALL.items() if name != "horizon"}
    execute(notebook("jumps"), runs | {"output": "two", "decays": [5], "jumps": [1]})
    assert xr.load_dataset(tmp_path / "one" / "own_road_diagrams.nc").flow.dims == ("density", "replica")
    assert xr.load_dataset(tmp_path / "two" / "own_road_diagrams.nc").flow.dims == ("curve", "density", "replica")

    paths = [tmp_path / name for name in ("one/own_road_summary", "two/own_road_summary", "two/jumps_summary")]
    table = pd.concat(pd.read_csv(path.with_suffix(".csv")) for path in paths)
    assert table.kernel.tolist()[:3] == ["Exponential(decay=20.0)"] * 2 + ["[30, 20, 10]"]
    assert table.burn_in.tolist() == [100, 0, 0, 0, 0] and table.start.tolist()[:2] == ["jam", "random"]
    assert table.decay.isna().tolist() == [False, False, True, False, False] and table.capacity.notna().all()
    joined = xr.concat([xr.load_dataset(path.with_suffix(".nc")) for path in paths], "curve")
    assert joined.capacity.values == pytest.approx(table.capacity.values)
