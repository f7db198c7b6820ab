"""The measures that `glance` reports, against cases that are known exactly."""

import numpy as np
import pytest
import xarray as xr

from kmc.book import error_bars
from kmc.book.estimates import Estimate


def flows(rows):
    return xr.DataArray(np.array(rows, float), dims=("density", "replica"))


def test_the_correlation_is_pearsons_and_blank_where_a_flow_is_constant():
    varying = [[1, 2, 4], [3, 1, 2]]
    found = error_bars.correlation(flows([*varying, [0.1] * 3]))  # the mean of these is not quite 0.1
    assert found[:2, :2] == pytest.approx(np.corrcoef(varying))
    assert np.isnan(found[2]).all() and np.isnan(found[:, 2]).all()


def test_ignoring_wholly_shared_noise_shrinks_the_error_by_the_root_of_the_densities():
    assert error_bars.error_if_independent(flows([[0, 6]] * 9)) == pytest.approx(3 / np.sqrt(9))
    assert np.isnan(error_bars.error_if_independent(flows([[1], [2]])))


def test_only_an_estimate_with_an_error_has_a_deviation():
    estimates = [Estimate(1, 0.5), Estimate(5, 1), Estimate(3), Estimate(3, 0), Estimate(3, 1e-16)]
    assert error_bars.deviations(estimates, 2) == [2, 3]
