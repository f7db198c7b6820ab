"""The squeeze must decide every coin as evaluating g would."""

import numba
import numpy as np
import pytest

import kmc
from kmc.engines.callback import SlowdownCallback
from kmc.engines.kernel import fixed_point
from kmc.engines.weights.slowdown import accepts, compile_slowdown, evaluate
from kmc.kernels import Average
from kmc.slowdowns import Arrhenius, Knee, Power

STEP = 2**52
SLOWDOWNS = {
    "the freeway": Knee(0.0998, 6.61, 0.147),
    "a cliff": Knee(0.25, 1e6, 1),
    "flat, then falling": Knee(0.9, 50, 1),
    "a knee without a tail": Knee(0.1, 3, 0),
    "flat": Power(0),
    "nearly a step": Power(1e-3),
    "linear": Power(1),
    "square": Power(2),
    "a power": Power(2.8),
    "Arrhenius": Arrhenius(3),
    "zero by underflow": Arrhenius(1e4),
    "rising": lambda w: min(w, 1.0),
    "a dip between two entries": lambda w: float(w * 2**20 % 1 == 0),
}
KERNELS = {
    "usual": Average(20),
    "heavy, so that a power is zero": [40.0] * 20,
    "a sum of nearly 2^62": [1 - 2.0**-53],
    "none": [],
}


@numba.njit
def decide(g, weights, coins, factor):
    return np.array([accepts(g, weights[k], coins[k], factor) for k in range(len(weights))])


@numba.njit
def values(g, weights):
    return np.array([evaluate(g, weight) for weight in weights])


def compiled(slowdown, kernel):
    """The slowdown for compiled code, the weight of a full road, and what must stay alive for the former."""
    callback = SlowdownCallback(kmc.Model(100, kernel, slowdown))
    kappa, scale = fixed_point(callback.model)
    return compile_slowdown(callback, scale), int(kappa.sum()), callback


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("slowdown", SLOWDOWNS)
def test_every_coin_falls_as_it_would_without_the_table(slowdown, kernel):
    g, full, _callback = compiled(SLOWDOWNS[slowdown], KERNELS[kernel])
    rng = np.random.default_rng(0)
    boundaries = STEP * np.arange(1025)
    inside = rng.integers(0, full + 1, 3000)
    weights = np.concatenate([[0, full], boundaries - 1, boundaries, boundaries + 1, inside]).clip(0, full)
    for factor in 1.0, 0.7, 0.0:
        chance = factor * values(g, weights)
        close = [chance * (1 - 1e-12), chance * (1 + 1e-12)]  # rounding alone may put g out of order by 10⁻¹⁵
        for coin in [*close, 0.0, 1 - 2.0**-53, rng.random(len(weights))]:
            coins = np.broadcast_to(coin, weights.shape).copy()
            assert (decide(g, weights, coins, factor) == (coins < chance)).all()


def test_a_coin_equal_to_g_is_refused_on_a_boundary():
    g, full, _callback = compiled(SLOWDOWNS["the freeway"], KERNELS["usual"])
    weights = np.arange(0, full, STEP)
    chance = values(g, weights)
    for _ in "an empty table", "a full one":
        assert not decide(g, weights, chance, 1.0).any()
        assert decide(g, weights, np.nextafter(chance, 0), 1.0).all()


def test_a_run_fills_only_the_steps_that_it_meets_and_then_trusts_them():
    g, full, _callback = compiled(SLOWDOWNS["the freeway"], KERNELS["usual"])
    weights, coins = np.full(2, 70 * STEP + 5), np.array([0.0, 0.999])
    assert decide(g, weights, coins, 1.0).tolist() == [True, False]
    assert np.isfinite(g.table).nonzero()[0].tolist() == [70, 71]
    g.table[70:72] = 1
    assert decide(g, weights, coins, 1.0).tolist() == [True, True]
