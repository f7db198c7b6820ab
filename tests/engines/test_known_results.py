"""Every engine against three solved cases, fluctuations included. The book's chapter on them has the formulas.

Each check allows four standard errors, and must also reject a road with a wrong rate.
"""

from math import comb

import numpy as np
import pytest
from scipy import stats

import kmc
from kmc.kernels import Constant
from kmc.slowdowns import Arrhenius, Power


def agrees(samples, expected, allowance=0):
    return abs(samples.mean() - expected) < 4 * stats.sem(samples) + allowance


def variance_rate(cells, cars):
    """Derrida, Evans and Mukamel: the growth of the variance of the number of moves, at a rate of 1."""
    mean_rate = cars * (cells - cars) / (cells - 1)
    return mean_rate * cells / (2 * cells - 1) * comb(2 * cells, 2 * cars) / comb(cells, cars) ** 2


@pytest.mark.parametrize(("cells", "cars"), [(5, 1), (6, 2), (8, 4)])
def test_the_variance_formula_against_the_generator(cells, cars):
    """With each move weighted by exp(s), the generator's top eigenvalue has the variance as its second derivative."""
    states = [state for state in range(2**cells) if state.bit_count() == cars]
    moves = np.zeros((len(states), len(states)))
    for source, state in enumerate(states):
        for cell in range(cells):
            here, ahead = 1 << cell, 1 << (cell + 1) % cells
            if state & here and not state & ahead:
                moves[source, states.index(state - here + ahead)] = 1
    leaving = np.diag(moves.sum(axis=1))
    below, above = (np.linalg.eigvals(np.exp(s) * moves - leaving).real.max() for s in (-1e-3, 1e-3))
    assert (below + above) / 1e-6 == pytest.approx(variance_rate(cells, cars), rel=1e-5)


def ring_agrees(engine, rate):
    model = kmc.Model(8, Constant(1), Power(0), rate=rate)
    runs = kmc.sweep(model, [0.5], 200, replicas=800, seed=1, engine=engine)
    moves = 4 * 200 * runs.velocity.values[0]
    squares = (moves - moves.mean()) ** 2
    return agrees(moves, 200 * 16 / 7), agrees(squares, 200 * variance_rate(8, 4))


def test_the_noise_of_a_ring(engine):
    assert ring_agrees(engine, rate=1) == (True, True)


def test_the_noise_of_a_ring_rejects_a_wrong_rate():
    assert ring_agrees("auto", rate=0.7) == (False, False)


def queue(cells, cars):
    return kmc.starts.jam(cells, cars)[::-1]


def light_agrees(engine, rate):
    """Johansson's limit. It leaves out terms of order 1, so we allow one car, or one car squared."""
    time = 64
    model = kmc.Model(2 * time, Constant(1), Power(0), rate=rate)
    runs = kmc.sweep(model, [0.5], time, replicas=300, start=queue, seed=2, engine=engine)
    count = runs.flow.values[0] * time / 3600
    scale = 2 ** (-4 / 3) * time ** (1 / 3)
    squares = (count - count.mean()) ** 2
    return agrees(count, time / 4 + 1.7711 * scale, 1), agrees(squares, 0.8132 * scale**2, 1)


def test_the_count_at_a_green_light(engine):
    assert light_agrees(engine, rate=1) == (True, True)


def test_the_green_light_rejects_a_wrong_rate():
    assert not light_agrees("auto", rate=0.9)[0]
    assert not light_agrees("auto", rate=0.02)[1]  # the variance grows so slowly that only a gross error shows


def blocked_cars_agree(engine, q):
    """Antal and Schütz, for q = 0.3: a configuration weighs q to the power of its adjacent pairs."""
    model = kmc.Model(8, Constant(2), Arrhenius(-8 * np.log(q)))  # a form that every engine runs
    times = 10 * np.arange(1, 3001)  # the ring forgets in about a second, so snapshots are independent
    roads = kmc.simulate(model, 0.5, times[-1], times=times, seed=3, engine=engine).occupancy.values
    every_road = (np.arange(256)[:, None] >> np.arange(8)) & 1
    half_full = every_road[every_road.sum(axis=1) == 4]
    weights = np.bincount(adjacent_pairs(half_full)) * 0.3 ** np.arange(4)
    found = np.bincount(adjacent_pairs(roads), minlength=4)
    return stats.chisquare(found, len(roads) * weights / weights.sum()).pvalue > 2 * stats.norm.sf(4)


def adjacent_pairs(roads):
    return (roads & np.roll(roads, -1, axis=1)).sum(axis=1)


def test_a_solvable_look_ahead(engine):
    assert blocked_cars_agree(engine, q=0.3)


def test_the_solvable_look_ahead_rejects_a_wrong_rate():
    assert not blocked_cars_agree("auto", q=0.36)
