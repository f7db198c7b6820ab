"""Numbers with standard errors."""

import math

import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.book import estimates
from kmc.book.estimates import Estimate
from kmc.kernels import Exponential
from kmc.slowdowns import Knee, Power
from tests.support.curves import ideal

COARSE = np.arange(1, 10) / 10
GRIDS = {"0.01": np.arange(1, 100) / 100, "0.05": np.arange(1, 20) / 20, "0.1": COARSE, "offset": COARSE - 0.05}


def curve(density, flow, noise=0.0, seed=0):
    flows = flow[:, None] * (1 + noise * np.random.default_rng(seed).normal(size=(len(flow), 10)))
    return xr.Dataset({"flow": (("density", "replica"), flows)}, {"density": density})


def power_law(power):
    """The flow, and where it peaks."""
    return lambda rho: 14400 * rho * (1 - rho) ** power, 1 / (power + 1)


def arrhenius(beta):
    return lambda rho: 14400 * rho * (1 - rho) * np.exp(-beta * rho), (beta + 2 - math.hypot(beta, 2)) / (2 * beta)


FORMS = {f"power {n}": power_law(n) for n in (1, 2, 2.5, 3, 5, 6, 7)} | {f"beta {b}": arrhenius(b) for b in (1, 3, 6)}


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("form", FORMS)
def test_without_noise_the_error_covers_the_grids_share_and_is_small(form, grid):
    flow, critical = FORMS[form]
    top = estimates.peak(curve(GRIDS[grid], flow(GRIDS[grid])))
    for found, true in zip(top, (flow(critical), critical, flow(critical) / 3600 / critical), strict=True):
        assert abs(found.value - true) <= 2 * found.error + 2e-4 * true  # the top is sought in 10,000 steps
    assert top.capacity.error < 0.015 * flow(critical) and top.density.error < 0.01


@pytest.mark.parametrize("grid", ["0.01", "0.1"])
@pytest.mark.parametrize("form", ["power 2", "beta 3"])
def test_with_noise_the_error_covers_the_scatter(form, grid):
    flow, critical = FORMS[form]
    tops = np.array([estimates.peak(curve(GRIDS[grid], flow(GRIDS[grid]), 0.02, seed)) for seed in range(100)])
    scores = (tops[:, :2, 0] - [flow(critical), critical]) / tops[:, :2, 1]
    spread = np.sqrt(np.mean(scores**2, axis=0))
    assert (spread < 1 + 4 / math.sqrt(200)).all() and (spread > 0.3).all()


@pytest.mark.parametrize("power", [1, 2, 4, 7])
def test_densities_that_share_their_noise(power):
    top, critical = estimates.peak(ideal(power)), 1 / (power + 1)
    assert abs(top.density.value - critical) < 4 * top.density.error
    assert abs(top.capacity.value - 14400 * critical * (1 - critical) ** power) < 4 * top.capacity.error


def test_a_coarse_sweep_in_any_order_finds_the_top_of_the_ring_formula():
    model = kmc.Model(1000, Exponential(0), Power(2), jump=2)
    top = estimates.peak(kmc.sweep(model, [1, *COARSE[::-1], 0.3, 0], seed=0))
    flows = [3.6 * cars * kmc.theory.ring_velocity(model, cars) for cars in range(1, 400)]
    assert abs(top.capacity.value - max(flows)) < 4 * top.capacity.error < 30
    assert abs(top.density.value - (1 + np.argmax(flows)) / 1000) < 4 * top.density.error < 0.03


@pytest.mark.parametrize("replicas", [1, 10])
def test_noise_makes_no_peak_on_a_grid_that_lies_beyond_it(replicas):
    density = np.linspace(0.26, 0.34, 5)
    curves = [curve(density, power_law(3)[0](density), 0.03, seed).isel(replica=range(replicas)) for seed in range(100)]
    assert sum(np.isfinite(estimates.peak(one).capacity.value) for one in curves) <= 1


def test_on_uneven_grids_a_peak_that_is_given_is_right():
    rng = np.random.default_rng(0)
    scores = []
    for seed, (flow, critical) in enumerate(30 * list(FORMS.values())):
        density = np.sort(rng.choice(GRIDS["0.01"], rng.integers(4, 12), replace=False))
        top = estimates.peak(curve(density, flow(density), 0.005, seed))
        if np.isfinite(top.capacity.value):
            scores += [(top.capacity.value - flow(critical)) / top.capacity.error]
            scores += [(top.density.value - critical) / top.density.error]
    assert len(scores) > 200 and np.mean(np.abs(scores) > 3) < 0.02


def test_a_theory_of_the_right_shape_shows_a_bend_between_two_densities():
    def knee(rho):
        return 14400 * rho * (1 - rho) * (1 + (rho / 0.15) ** 20) ** -0.15

    top, reason = estimates.peak_or_reason(curve(COARSE, knee(COARSE), 0.001), knee)
    assert "add `densities`" in reason or abs(top.capacity.value - knee(GRIDS["0.01"]).max()) < 2 * top.capacity.error
    fine, _ = estimates.peak_or_reason(curve(GRIDS["0.01"], knee(GRIDS["0.01"]), 0.001), knee)
    assert abs(fine.capacity.value - knee(np.linspace(0, 1, 1000)).max()) < 3 * fine.capacity.error < 30


def exact_top(model):
    """The capacity and the critical density of a ring with a uniform kernel and J = 1, for any real number of cars."""
    cars = np.linspace(1, model.cells, 100_000)
    free = (model.cells - cars) / (model.cells - 1)
    flows = 14400 * cars / model.cells * free * model.slowdown((cars - 1) / model.cells)
    return flows.max(), cars[flows.argmax()] / model.cells


KNEES = [Knee(0.1, 6, 0.15), Knee(0.2, 8, 0.4), Knee(0.25, 12, 0.1), Knee(0.15, 20, 0.15), Knee(0.07, 5, 0.3)]


@pytest.mark.parametrize("knee", KNEES, ids=str)
@pytest.mark.parametrize(("grid", "noise"), [("0.01", 0), ("0.01", 0.01), ("0.05", 0.001)])
def test_the_errors_cover_the_top_of_a_knee(knee, grid, noise):
    def flow(rho):
        return 14400 * rho * (1 - rho) * knee(rho)

    fine = np.linspace(0, 1, 100_001)
    true = flow(fine).max(), fine[flow(fine).argmax()]
    tops = np.array([estimates.peak(curve(GRIDS[grid], flow(GRIDS[grid]), noise, seed)) for seed in range(12)])
    scores = (tops[:, :2, 0] - true) / tops[:, :2, 1]
    assert (np.sqrt(np.mean(scores**2, axis=0)) < 2).all()
    assert noise or (tops[0, 0, 1] < 0.005 * true[0] and tops[0, 1, 1] < 0.002)


@pytest.mark.parametrize("measure", [estimates.peak, lambda run: estimates.ring_peak(run)[0]], ids=["detector", "ρv"])
def test_runs_of_a_few_seconds_give_no_peak_that_is_too_high(measure):
    model = kmc.Model(100, Exponential(0), Power(2))
    tops = np.array([measure(kmc.sweep(model, GRIDS["0.01"], 5, seed=seed)) for seed in range(40)])
    scores = (tops[:, :2, 0] - exact_top(model)) / tops[:, :2, 1]
    scores = scores[np.isfinite(scores[:, 0])]
    assert len(scores) >= 30 and (np.sqrt(np.mean(scores**2, axis=0)) < 1 + 4 / math.sqrt(60)).all()
    assert abs(scores[:, 0].mean()) < 4 / math.sqrt(len(scores))


def test_density_times_velocity_is_sharper_than_the_detector_and_tells_a_wrong_rate():
    model = kmc.Model(3200, Exponential(0), Power(1))
    run = kmc.sweep(model, GRIDS["0.01"], 300, seed=0)
    capacity, (true, _) = estimates.ring_peak(run, model)[0].capacity, exact_top(model)
    assert abs(capacity.value - true) < 4 * capacity.error < abs(capacity.value - 1.005 * true)
    assert capacity.error < estimates.peak(run).capacity.error / 3


def test_a_sweep_may_be_transposed_averaged_or_taken_from_a_join():
    one = ideal(2)
    top = estimates.peak(one)
    assert estimates.peak(one.transpose()) == top
    of_the_mean = estimates.peak(one.mean("replica")).capacity
    assert abs(of_the_mean.value - top.capacity.value) < top.capacity.error and math.isnan(of_the_mean.error)
    fewer = one.isel(density=slice(0, None, 2), replica=range(5))
    joined = xr.concat([run.assign_coords(replica=run.replica) for run in (one, fewer)], "curve", join="outer")
    assert estimates.peak(joined.isel(curve=1)) == estimates.peak(fewer)
    for wrong in joined, joined.mean("replica"), one.isel(density=0), one.flow, None:
        with pytest.raises(ValueError, match="^curve"):
            estimates.peak(wrong)


@pytest.mark.parametrize(
    ("density", "scale", "words"),
    [
        (COARSE[3:], 1, "lowest density, 0.4, so add `densities` below"),
        (COARSE[:3], 1, "highest density, 0.3, so add `densities` above"),
        (np.array([0.01, 0.02, 0.03, 0.04, 0.05, 0.9]), 1, "between 0.05 and 0.9"),
        (np.array([0.02, 0.04, 0.06, 0.08, 0.5, 0.9]), 1, "between 0.08 and 0.5"),
        (np.array([0, 0.2, 0.4, 1]), 1, "at least three densities"),
        (COARSE, 0, "longer `duration`"),
    ],
)
def test_no_peak_is_invented_and_the_reason_says_what_to_change(density, scale, words):
    top, reason = estimates.peak_or_reason(curve(density, scale * FORMS["power 2"][0](density), 0.001))
    assert np.isnan(top).all() and words in reason


@pytest.mark.parametrize(
    ("estimate", "text"),
    [((2141.23, 4.2), "2141 ± 4"), ((-0.33352, 0.00021), "−0.33352 ± 0.00021"), ((2.5,), "2.5"), ((12345.6,), "12346"),
     ((math.nan,), "not measurable")],
)  # fmt: skip
def test_estimates_print_the_digits_that_matter(estimate, text):
    assert str(Estimate(*estimate)) == text
