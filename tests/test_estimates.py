"""Numbers with standard errors."""

import math

import numpy as np
import pytest
import xarray as xr
from test_verdicts import ideal

import kmc
from kmc.book import estimates
from kmc.book.estimates import Estimate
from kmc.kernels import Exponential
from kmc.slowdowns import Power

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
@pytest.mark.parametrize("form", ["power 2", "beta 6"])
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


@pytest.mark.parametrize(
    ("density", "scale", "words"),
    [
        (COARSE[3:], 1, "at or below 0.4, so add lower `densities`"),
        (COARSE[:3], 1, "at or above 0.3, so add higher `densities`"),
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
