"""The measures that `long_jumps`, `pairs` and `glance` report, against cases that are known exactly."""

import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.book import correlations, error_bars, law_checks, observe
from kmc.book.estimates import Estimate
from kmc.slowdowns import Power


def flows(rows):
    return xr.DataArray(np.array(rows, float), dims=("density", "replica"))


def test_a_stretch_takes_its_share_of_a_split_cell():
    assert observe.coarsened([1, 0.5, 0], 2) == pytest.approx([5 / 6, 1 / 6])
    assert observe.coarsened([1, 0], 4) == pytest.approx([1, 1, 0, 0])


def test_the_error_of_a_law_ignores_the_grid_and_all_detail_within_a_stretch():
    cars = [1, 0, 1, 0, 1, 1, 1, 1]
    assert law_checks.mean_error(cars, [0.5, 1], 2) == pytest.approx(0)
    assert law_checks.mean_error(cars, [0.7, 0.6], 2) == pytest.approx(0.3)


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


def test_the_flow_after_a_green_light_counts_the_cars_that_have_left_the_queue():
    model = kmc.Model(20, [], Power(0), jump=2)
    seconds = 0.25
    runs = law_checks.after_green(kmc.ensemble(model, np.repeat([0, 1], 10), [seconds], replicas=400, seed=0))
    passed = runs.flow.values * seconds / 3600
    assert passed == pytest.approx(10 - runs.final.values[:, 10:].sum(axis=1))
    chance = 1 - np.exp(-model.rate / model.jump * seconds)  # that the first car has jumped
    assert np.mean(passed > 0) == pytest.approx(chance, abs=4 * np.sqrt(chance * (1 - chance) / 400))
    assert (runs.cars, runs.density, runs.flow.units, runs.jump) == (10, 0.5, "cars/h", 2)
