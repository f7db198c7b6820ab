"""The measures that `pairs` reports, against cases that are known exactly."""

import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.book import correlations
from kmc.slowdowns import Power


def flows(rows):
    return xr.DataArray(np.array(rows, float), dims=("density", "replica"))


@pytest.mark.parametrize("cells", [12, 13])
def test_the_pair_correlation_is_a_count_of_pairs(cells):
    roads = np.array([kmc.starts.random(cells, 5, seed) for seed in range(7)])
    counted = [np.mean(roads * np.roll(roads, r, axis=1)) / (5 / cells) ** 2 for r in range(cells)]
    structure = correlations.measured_structure(roads)
    assert correlations.pair_correlation(structure, cells, 5 / cells) == pytest.approx(counted)


def test_the_strongest_wave_counts_moving_jams_on_a_crowded_road():
    road = np.tile([1] * 7 + [0], 3)
    road[::8] = 0
    assert correlations.strongest_wave([np.roll(road, shift) for shift in range(8)]) == 3


def test_the_flow_from_distances_is_the_exact_one_and_zero_on_an_empty_road():
    curve = kmc.sweep(kmc.Model(10, [], Power(0)), [0, 0.4], 200, replicas=20, seed=0)
    empty, busy = correlations.ring_flow(curve).values
    assert not empty.any()
    assert busy.mean() == pytest.approx(3600 * 0.4 * 4 * 6 / 9, abs=4 * busy.std() / np.sqrt(19))


def test_the_largest_error_is_a_share_of_the_highest_mean_flow():
    assert correlations.largest_percent(np.array([-10, 4]), flows([[90, 110], [150, 250]])) == 5
