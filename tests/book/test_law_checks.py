"""The measures that `long_jumps` reports, against cases that are known exactly."""

import numpy as np
import pytest

import kmc
from kmc.book import law_checks
from kmc.slowdowns import Power


def test_the_error_of_a_law_ignores_the_grid_and_all_detail_within_a_stretch():
    cars = [1, 0, 1, 0, 1, 1, 1, 1]
    assert law_checks.mean_error(cars, [0.5, 1], 2) == pytest.approx(0)
    assert law_checks.mean_error(cars, [0.7, 0.6], 2) == pytest.approx(0.3)


def test_the_flow_after_a_green_light_counts_the_cars_that_have_left_the_queue():
    model = kmc.Model(20, [], Power(0), jump=2)
    seconds = 0.25
    runs = law_checks.after_green(kmc.ensemble(model, np.repeat([0, 1], 10), [seconds], replicas=400, seed=0))
    passed = runs.flow.values * seconds / 3600
    assert passed == pytest.approx(10 - runs.final.values[:, 10:].sum(axis=1))
    chance = 1 - np.exp(-model.rate / model.jump * seconds)  # that the first car has jumped
    assert np.mean(passed > 0) == pytest.approx(chance, abs=4 * np.sqrt(chance * (1 - chance) / 400))
    assert (runs.cars, runs.density, runs.flow.units, runs.jump) == (10, 0.5, "cars/h", 2)
