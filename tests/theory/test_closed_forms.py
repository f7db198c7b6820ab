"""The closed forms, against the master equation and the paper's numbers."""

import math
from itertools import combinations

import numpy as np
import pytest

import kmc
from kmc import theory
from kmc.kernels import Exponential
from kmc.slowdowns import Arrhenius, Power


@pytest.mark.parametrize("jump", [1, 2, 3])
@pytest.mark.parametrize(("decay", "slowdown"), [(0, Arrhenius(2)), (math.inf, Power(1)), (3, Power(0))])
def test_ring_formulas_match_the_master_equation(jump, decay, slowdown):
    model = kmc.Model(9, Exponential(decay), slowdown, jump)
    starts = [np.isin(np.arange(9), (0, *rest)) for rest in combinations(range(1, 9), 2)]
    mean = np.mean([theory.exact_velocity(model, start, 0.7) for start in starts])
    assert theory.ring_velocity(model, 3) == pytest.approx(mean, abs=1e-9)
    for start in starts:
        assert theory.residue_velocity(model, start) == pytest.approx(theory.exact_velocity(model, start), abs=1e-9)


def test_ring_formulas_refuse_other_kernels():
    with pytest.raises(ValueError, match="model"):
        theory.ring_velocity(kmc.Model(9, Exponential(3), Power(1)), 3)


@pytest.mark.parametrize(
    ("decay", "jump", "power", "critical", "capacity"),
    [(math.inf, 1, 1, 1 / 2, 3600), (0, 1, 1, 1 / 3, 2133), (0, 2, 1, 1 / 4, 1519), (math.inf, 5, 2, 1 / 6, 965),
     (0, 1, 2, 1 / 4, 1519)],
)  # fmt: skip
def test_limits_give_the_papers_numbers(decay, jump, power, critical, capacity):
    model = kmc.Model(1000, Exponential(1), Power(power), jump)
    assert theory.critical_density(model, decay=decay) == pytest.approx(critical)
    assert round(theory.limit_flow(model, critical, decay=decay)) == capacity


def test_critical_density_of_another_slowdown():
    root = (5 - math.sqrt(13)) / 6  # of 3ρ² − 5ρ + 1
    assert theory.critical_density(kmc.Model(9, [1], Arrhenius(3)), decay=0) == pytest.approx(root, abs=1e-7)


def test_closure_skips_the_cells_that_must_be_empty():
    model = kmc.Model(1000, Exponential(500), Power(1))
    assert theory.closure_velocity(model, 0.33) == pytest.approx(4 * 0.67 * (1 - 0.33 * math.exp(-0.5)))


def test_the_pde_velocity_uses_the_models_kernel():
    model = kmc.Model(200, kmc.kernels.Linear(50), kmc.slowdowns.Arrhenius(6))  # a full road weighs 1/4
    assert 3600 * 0.25 * theory.pde_velocity(model, 0.25) == pytest.approx(1856, abs=0.5)
    longer = kmc.Model(10, [5, 3], kmc.slowdowns.Power(2), jump=2, rate=3)
    assert theory.pde_velocity(longer, [0, 0.5, 1]) == pytest.approx([3, 3 * 0.25 * 0.36, 0])
    with pytest.raises(ValueError, match="^density"):
        theory.pde_velocity(model, 1.5)
