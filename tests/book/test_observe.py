"""Quantities read off kernels and roads, against cases that are known exactly."""

import numpy as np
import pytest

import kmc
from kmc.book import mean, observe
from kmc.kernels import Constant, Linear
from kmc.slowdowns import Power


def test_a_stretch_takes_its_share_of_a_split_cell():
    assert observe.coarsened([1, 0.5, 0], 2) == pytest.approx([5 / 6, 1 / 6])
    assert observe.coarsened([1, 0], 4) == pytest.approx([1, 1, 0, 0])


def test_a_gap_is_the_mean_distance_whatever_the_theorys_grid():
    model, profile = kmc.Model(100, [], Power(0)), np.repeat([0.2, 0.7], 50)
    cars = kmc.ensemble(model, kmc.starts.jam(100, 50), [0], replicas=2)
    for points in 20, 100, 350:
        assert observe.gap(cars, kmc.theory.solve_pde(model, profile, [0], points=points)).value == pytest.approx(0.75)


def test_the_noise_floor_is_the_gap_from_the_true_mean():
    model, profile = kmc.Model(100, [], Power(0)), np.full(100, 0.3)
    true = kmc.theory.solve_ode(model, profile, [0])
    samples = [kmc.ensemble(model, profile, [0], replicas=8, seed=seed) for seed in range(40)]
    excess = mean([observe.gap(cars, true).value - observe.noise_floor(cars) for cars in samples])
    assert abs(excess.value) < 4 * excess.error


def test_quantities_of_a_kernel_and_a_road():
    assert observe.span(kmc.Model(50, Constant(7), Power(1))) == pytest.approx(7)
    assert [observe.distinct_weights(kmc.Model(9, kernel, Power(1))) for kernel in (Constant(4), [1, 2, 4])] == [5, 8]
    assert observe.distinct_weights(kmc.Model(9, Linear(2), Power(1))) == 4
    assert observe.share_blocked(np.array([[1, 1, 0, 1], [0, 0, 0, 0]])).tolist() == [2 / 3, 0]
