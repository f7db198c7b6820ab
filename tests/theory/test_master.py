"""The master equation, against solutions found independently."""

import math
import warnings

import pytest

import kmc
from kmc import theory
from kmc.kernels import Constant, Exponential
from kmc.slowdowns import Arrhenius, Power
from tests.support.rings import RINGS, bits


@pytest.mark.parametrize("ring", RINGS, ids=lambda ring: ring.name)
def test_master_equation_matches_the_independent_solution(ring):
    assert theory.exact_velocity(ring.model, ring.start, 2) == pytest.approx(ring.over_2s, abs=1e-8)
    assert theory.exact_velocity(ring.model, ring.start) == pytest.approx(ring.long_run, abs=1e-8)
    assert theory.exact_velocity(ring.model, ring.start, 1e12) == pytest.approx(ring.long_run, abs=1e-8)


def test_master_equation_on_rings_that_stop():
    model = kmc.Model(6, Constant(3), Power(1), jump=2)
    assert math.isnan(theory.exact_velocity(model, bits("000000")))
    assert theory.exact_velocity(model, bits("111111")) == theory.exact_velocity(model, bits("101010"), 3) == 0
    # The leader moves once, at rate 4, and then each car sees the other two cells ahead.
    trap = kmc.Model(4, [0, 4], Power(1))
    assert theory.exact_velocity(trap, bits("1100")) == 0
    assert theory.exact_velocity(trap, bits("1010"), 1) == 0
    assert theory.exact_velocity(trap, bits("1100"), 0.5) == pytest.approx(1 - math.exp(-2), abs=1e-10)


def test_master_equation_when_the_start_can_end_in_several_classes():
    model, start = kmc.Model(9, [0, 9, 0, 9], Power(1)), bits("111000000")  # it freezes, or it circulates
    assert theory.exact_velocity(model, start) == pytest.approx(theory.exact_velocity(model, start, 1e9), abs=1e-8)
    assert theory.exact_velocity(model, start) > 0


@pytest.mark.parametrize(("cells", "cars"), [(19, 9), (150, 3), (99_000, 2)])
def test_master_equation_with_thousands_of_states(cells, cars):
    model = kmc.Model(cells, Exponential(0), Power(1))
    expected = 4 * (1 - (cars - 1) / cells) * (cells - cars) / (cells - 1)
    assert theory.exact_velocity(model, kmc.starts.jam(cells, cars)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("cells", "cars"), [(9, 4), (19, 9)])
@pytest.mark.parametrize("slow", [0.3, 1e-9, 1e-30])
def test_master_equation_with_rates_far_apart(cells, cars, slow):
    """Antal and Schütz's ring. A car with a gap of 1 is slow, and a state weighs slow^(gaps of 0)."""
    model = kmc.Model(cells, [0, cells], lambda w: slow if w else 1.0)
    holes = cells - cars

    def total(gaps, spaces):
        """The weight of all ways to share the spaces among the gaps."""
        shares = range(1, min(gaps, spaces) + 1)
        return sum(math.comb(gaps, k) * math.comb(spaces - 1, k - 1) * slow ** (gaps - k) for k in shares)

    # On the fuller ring, some cars must be slow.
    for n, h in ((cars, holes), (holes, cars)):
        expected = 4 * total(n, h - 1) / total(n, h)
        assert theory.exact_velocity(model, kmc.starts.jam(cells, n)) == pytest.approx(expected, rel=1e-6, abs=0)


def test_master_equation_refuses_what_it_cannot_solve(monkeypatch):
    monkeypatch.setattr("kmc.theory._elimination._SPARSE_MOVES", 1000)
    with pytest.raises(ValueError, match="^model mixes too slowly"):
        theory.exact_velocity(kmc.Model(18, Exponential(5), Arrhenius(50)), kmc.starts.jam(18, 9))


@pytest.mark.parametrize(("cells", "cars"), [(23, 11), (1000, 300), (1_000_000, 999_999)])
def test_master_equation_refuses_a_large_ring(cells, cars):
    with pytest.raises(ValueError, match="start.*too large"):
        theory.exact_velocity(kmc.Model(cells, Constant(2), Power(1)), kmc.starts.jam(cells, cars))


def test_a_step_on_a_weight_that_occurs_is_reported():
    def velocity(kernel, step):
        model = kmc.Model(20, kernel, lambda w: 1.0 if w <= step else 0.1)
        return kmc.theory.exact_velocity(model, kmc.starts.even(20, 4))

    with pytest.warns(RuntimeWarning, match=r"^slowdown has a step at w = 0\.15, ") as caught:
        velocity(kmc.kernels.Linear(10), 0.15)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        assert velocity(kmc.kernels.Linear(10), 0.151) > velocity(kmc.kernels.Linear(10), 0.149)
        assert velocity(kmc.kernels.Constant(10), 0.1) == velocity(kmc.kernels.Constant(10), 0.101)
