"""The measures that `known_results` reports, against cases that are known exactly."""

import numpy as np
import pytest
import xarray as xr

from kmc.book.noise import blocked_shares, variance_terms


def test_variance_terms_are_unbiased():
    samples = xr.DataArray(np.random.default_rng(0).normal(size=(3, 4)), dims=("time", "replica"))
    assert variance_terms(samples).mean("replica").values == pytest.approx(samples.values.var(axis=1, ddof=1))
    assert variance_terms(samples[:, :1]).isnull().all()


def test_blocked_cars_are_counted_round_the_ring():
    roads = np.array([[1, 0, 1, 0, 1, 0], [1, 0, 0, 1, 0, 1], [1, 1, 0, 1, 0, 0], [1, 1, 0, 0, 0, 1]], np.int8)
    assert blocked_shares(roads).tolist() == [0.25, 0.5, 0.25]
