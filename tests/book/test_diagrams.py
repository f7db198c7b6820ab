"""The peaks, the summaries and the check of the engine, behind Figures 3 to 6."""

import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import kmc
from kmc.book import Chapter, claims, diagrams, estimates
from kmc.kernels import Exponential
from kmc.slowdowns import Power


def test_summaries_join_without_parsing(tmp_path):
    for cells in 40, 60:
        models = [kmc.Model(cells, Exponential(decay), Power(2), 3) for decay in (5, math.inf)]
        curves = {model: kmc.sweep(model, np.arange(1, 20) / 20, 200, replicas=4, seed=0) for model in models}
        page = Chapter("jumps", {"output": tmp_path / str(cells)}, "output")
        page.save("summary", diagrams.summary(curves), units=False)
    table = pd.concat(map(pd.read_csv, sorted(tmp_path.glob("*/jumps_summary.csv"))))
    data = xr.concat([xr.load_dataset(path) for path in sorted(tmp_path.glob("*/jumps_summary.nc"))], "curve")
    for joined in table, data:
        assert (list(joined.cells), list(joined.decay)) == ([40, 40, 60, 60], [5, math.inf] * 2)
        assert [joined[name].values[3] for name in ("duration", "replicas", "exponent", "jump")] == [200, 4, 2, 3]
        for name, part in zip(diagrams._FOUND, estimates.ring_peak(curves[models[1]], models[1])[0], strict=True):
            assert (joined[name].values[3], joined[f"{name}_error"].values[3]) == pytest.approx(part)
    assert data.capacity_error.units == "cars/h"


def test_the_first_reason_for_a_higher_capacity_has_no_share_in_a_gap_that_is_noise():
    def share(decay, duration):
        model = kmc.Model(1000, Exponential(decay), Power(1))
        return diagrams.capacity_ladder(model, kmc.sweep(model, np.arange(1, 20) / 20, duration, seed=0))

    pde, closure, cars, explained = share(1e5, 600)  # where the closure is exact
    assert (pde, closure) == pytest.approx((14400 * 4 / 27, 3600), rel=1e-4)
    assert abs(explained - 1) < 4 * cars.error / (cars.value - pde) and math.isnan(share(0, 30)[3])


@pytest.mark.parametrize("wrong", [None, 4])
def test_one_wrong_curve_among_twelve_is_noticed(wrong, monkeypatch):
    page = Chapter("test", {"seed": 0}, "seed")
    models = [kmc.Model(300, Exponential(decay), Power(1), jump) for jump in (1, 2) for decay in claims.DECAYS]
    curves = {model: kmc.sweep(model, [0.3], 3600, replicas=1, seed=0, engine="glance") for model in models}
    right, said = page.sweep, []

    def sweep(model, engine, **settings):
        if engine == "glance" and models.index(model) == wrong:
            model = kmc.Model(model.cells, model.kernel, model.slowdown, model.jump, rate=4.4)
        return right(model, engine=engine, **settings)

    monkeypatch.setattr(page, "sweep", sweep)
    monkeypatch.setattr(page, "say", said.append)
    diagrams.say_how_engines_agree(page, curves)
    text = " ".join(said[0].split())
    assert "largest of the 36 differences" in text and "for 45 s" in text
    assert ("engines disagree" in text) == bool(wrong) and (not wrong or "λ = 1000, J = 1" in text)
