"""What a release stored opens in every later one.

The files in format_1/ were written by commit 9a447d1, except real_road_fit.nc.gz (commit 25fea15, on made-up readings),
open_road.nc (version 0.3.0), speedup_work.nc (commit 2f52f43), and ensemble.nc and jumps_summary.* (commit 4e496e4).
"""

import math
import pickle
from functools import partial

import jupytext
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import kmc
from kmc.book import Chapter, diagrams, work
from kmc.kernels import Constant, Exponential, Linear
from kmc.slowdowns import Arrhenius, Power
from tests.support import ROOT
from tests.support.chapters import notebook
from tests.support.rings import score
from tests.support.stored import STORED, rebuild

MODELS = [
    kmc.Model(12, Exponential(3), Power(2), 2, 3),
    kmc.Model(10, [3, 2, 1], Arrhenius(4)),
    kmc.Model(9, Linear(4), Power(1.5)),
    kmc.Model(9, Constant(4), Power(1)),
]


def assert_same_format(new, old):
    for name, variable in old.variables.items():
        assert (new[name].dims, new[name].shape, new[name].attrs) == (variable.dims, variable.shape, variable.attrs)
    for name in old.attrs.keys() - {"version", "chapter", "parameters"}:
        np.testing.assert_equal(new.attrs[name], old.attrs[name])


def test_pickled_models_open():
    models = pickle.loads((STORED / "models.pickle").read_bytes())
    assert models == MODELS
    assert models[1].kappa.tolist() == [0, 3, 2, 1, 0, 0, 0, 0, 0, 0]


def test_a_stored_run_is_repeated_from_its_attributes():
    stored = xr.load_dataset(STORED / "run.nc")
    model, settings = rebuild(stored)
    assert model == MODELS[0]
    assert_same_format(kmc.simulate(model, start=stored.initial, times=stored.time, **settings), stored)
    # A seed's path may change between releases. Its law may not.
    again = [kmc.simulate(model, start=stored.initial, **settings | {"seed": seed}).velocity for seed in range(50)]
    assert abs(stored.velocity - np.mean(again)) < 4 * np.std(again, ddof=1)
    assert score(again, kmc.theory.exact_velocity(model, stored.initial)) < 4


def test_a_stored_open_road_is_repeated_from_its_attributes():
    stored = xr.load_dataset(STORED / "open_road.nc")
    names = vars(kmc.kernels) | vars(kmc.slowdowns)
    model = kmc.Model(stored.cells, eval(stored.kernel, names), eval(stored.slowdown, names), stored.jump, stored.rate)
    repeat = partial(kmc.corridor.simulate, model, stored.features, stored.duration, every=stored.every)
    assert_same_format(repeat(replicas=stored.sizes["replica"], seed=stored.seed), stored)
    again = repeat(replicas=200, seed=1).delay
    assert (abs(stored.delay - again.mean()) < 4 * again.std()).all()


def test_the_guides_way_of_joining_results_keeps_their_labels():
    cells = jupytext.read(ROOT / "book" / "guide" / "storing.md").cells
    [recipe] = [cell.source for cell in cells if cell.cell_type == "code" and "xr.concat" in cell.source]
    names = {"kmc": kmc, "xr": xr, "Exponential": Exponential, "Power": Power}
    exec(recipe, names)
    for place, curve in enumerate(names["curves"]):
        joined = names["joined"].isel(curve=place)
        assert (joined.kernel, joined.seed) == (curve.attrs["kernel"], curve.attrs["seed"])
    assert "kernel" not in names["joined"].attrs


def test_a_chapters_files_are_written_as_they_were(tmp_path):
    stored = xr.load_dataset(STORED / "chapter_sweep.nc")
    model, settings = rebuild(stored)
    assert model == MODELS[1]
    start = getattr(kmc.starts, stored.start)
    again = kmc.sweep(model, stored.density, replicas=stored.sizes["replica"], start=start, **settings)
    Chapter("chapter", {"output": tmp_path}, "output").save("sweep", again)
    assert_same_format(xr.load_dataset(tmp_path / "chapter_sweep.nc"), stored)
    old, new = pd.read_csv(STORED / "chapter_sweep.csv"), pd.read_csv(tmp_path / "chapter_sweep.csv")
    assert list(new.columns) == list(old.columns)
    assert old["flow (cars/h)"].tolist() == pytest.approx(stored.flow.values.ravel())


def test_the_counted_work_is_stored_as_it_was():
    stored = xr.load_dataset(STORED / "speedup_work.nc")
    today = work.count([10, 20], [0.3], 1000, 1)
    assert_same_format(today, stored)
    assert today.moves.values == pytest.approx(stored.moves.values, rel=6 / math.sqrt(stored.moves.min()))
    # The Guide gives both versions' counts for a move, here with 3 cars on 10 cells.
    assert (stored.terms / stored.moves).values[:, 0] == pytest.approx([3 * 9, 3 + 9])
    assert (today.terms / today.moves).values[:, 0] == pytest.approx([3 * 3, 3 * 3])


def test_a_stored_ensemble_is_repeated_from_its_attributes():
    stored = xr.load_dataarray(STORED / "ensemble.nc")
    model, settings = rebuild(stored)
    options = {"replicas": stored.sizes["replica"], "seed": settings["seed"], "engine": settings["engine"]}
    again = kmc.ensemble(model, stored.start_values, stored.time, **options)
    assert (model, again.dims, again.dtype) == (MODELS[0], stored.dims, stored.dtype)
    for name in stored.attrs.keys() - {"version"}:
        np.testing.assert_equal(again.attrs[name], stored.attrs[name])
    assert (again[:, 0] == stored[:, 0]).all() and (stored.sum("cell") == 4).all()


def test_a_summary_begins_with_the_columns_that_it_had_and_joins_an_old_one(tmp_path):
    stored, table = xr.load_dataset(STORED / "jumps_summary.nc"), pd.read_csv(STORED / "jumps_summary.csv")
    model = kmc.Model(40, Exponential(5), Power(2), 2)
    curve = kmc.sweep(model, np.arange(1, 20) / 20, 200, replicas=4, seed=0)
    Chapter("jumps", {"output": tmp_path}, "output").save("summary", diagrams.summary({model: curve}), units=False)
    assert_same_format(xr.load_dataset(tmp_path / "jumps_summary.nc"), stored)
    joined = pd.concat([pd.read_csv(tmp_path / "jumps_summary.csv"), table])
    assert list(joined)[: table.shape[1]] == list(table)
    assert (joined.loc[:, :"engine"].nunique() == 1).all()
    assert np.ptp(joined.capacity) < 4 * math.hypot(*joined.capacity_error)


def series(fit, name):
    return fit.isel(point=fit.series == name)


@pytest.mark.parametrize(("attribute", "curve"), [("model", "free"), ("paper_model", "paper")])
def test_a_stored_fit_opens_and_its_models_give_its_curves(attribute, curve):
    stored = xr.load_dataset(STORED / "real_road_fit.nc.gz")
    assert (stored.units, stored.rows, stored.dropped, stored.speed.units) == ("us", 20, 0, "mph")
    model = eval(stored.attrs[attribute], {"kmc": kmc})
    points = series(stored, curve)
    speed = 15 * kmc.theory.limit_velocity(model, points.density.values / 240, decay=0)
    assert speed == pytest.approx(points.speed.values, abs=1e-5)


@pytest.mark.released
def test_a_fit_is_stored_as_it_was(tmp_path, execute):
    stored = xr.load_dataset(STORED / "real_road_fit.nc.gz")
    series(stored, "observed")[["density", "speed"]].to_dataframe().to_csv(tmp_path / "station.csv", index=False)
    execute(notebook("real_road"), {"data": "station.csv", "units": "us", "duration": 30, "output": "."})
    today = xr.load_dataset(tmp_path / "real_road_fit.nc")
    assert {name: today[name].attrs for name in today} == {name: stored[name].attrs for name in stored}
    assert stored.attrs.keys() <= today.attrs.keys()
    assert (today.units, today.rows, today.dropped) == ("us", 20, 0)
    for name in set(stored.series.values):
        then, now = series(stored, name), series(today, name)
        assert now.density.values == pytest.approx(then.density.values)
        assert now.speed.values == pytest.approx(then.speed.values, abs=3 if "simulated" in name else 1e-3)
