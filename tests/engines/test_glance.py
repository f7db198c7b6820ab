"""Glances for any slowdown: the plans, the counting ticks and the remainder, against the master equation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import kmc
from kmc import theory
from kmc.engines import glance
from kmc.engines.callback import SlowdownCallback
from kmc.engines.choice import ENGINES, choose
from kmc.engines.glance import fit, plan
from kmc.engines.glance.rules import Plan, Rule
from kmc.kernels import Constant, Exponential, Linear
from kmc.slowdowns import Power
from tests.support.rings import bits, notched, score, velocities

SMOOTH = {
    "fractional": Power(1.5),
    "steep": Power(20.5),
    "rational": lambda w: 1 / (1 + 3 * w),
    "gaussian": lambda w: math.exp(-8 * w * w),
    "logistic": lambda w: 1 / (1 + math.exp(10 * (w - 0.4))),
    "rising": lambda w: 0.2 + 0.8 * math.sin(w),
    "wavy": lambda w: 0.5 + 0.4 * math.cos(6 * w),
}
STARTS = {1: bits("1111100000"), 2: bits("11100001000")}


@pytest.fixture
def force(monkeypatch):
    """Make `glance` run this plan."""

    def use(chosen):
        monkeypatch.setitem(ENGINES, "glance", ENGINES["glance"]._replace(prepare=lambda model, ticks: chosen))

    return use


def small(slowdown, jump):
    return kmc.Model(len(STARTS[jump]), Exponential(2), slowdown, jump)


def deviation(model, duration, replicas):
    start = STARTS[model.jump]
    return score(velocities(model, start, "glance", duration, replicas), theory.exact_velocity(model, start, duration))


@pytest.mark.parametrize("jump", [1, 2])
@pytest.mark.parametrize("name", ["fractional", "logistic", "rising", "wavy"])
def test_a_fitted_plan_matches_the_master_equation(name, jump, force):
    model = small(SMOOTH[name], jump)
    fitted = glance.prepare(model, math.inf)
    assert fitted.remainder < 1e-3
    force(fitted)
    assert deviation(model, 2, 400) < 4
    assert deviation(model, 3000, 20) < 4
    too_fast = velocities(replace(model, rate=4.08), STARTS[jump], "glance", 3000, 40)
    assert score(too_fast, theory.exact_velocity(model, STARTS[jump], 3000)) > 4


@pytest.mark.parametrize("jump", [1, 2])
@pytest.mark.parametrize("name", ["fractional", "rising", "wavy"])
def test_the_remainder_makes_up_for_a_crude_plan(name, jump, force):
    model = small(SMOOTH[name], jump)
    fitted = glance.prepare(model, math.inf)
    halves = tuple(rule._replace(share=rule.share / 2) for rule in fitted.rules)
    force(Plan(halves, fitted.span, remainder=0.6))
    assert deviation(model, 2, 400) < 4
    assert deviation(model, 500, 20) < 4


def test_a_crude_plan_fails_without_its_remainder(force, monkeypatch):
    model = small(SMOOTH["wavy"], 1)
    force(Plan((Rule(0.1, 4, 0, 4),), plan.visible_mass(model), remainder=0.8))
    assert deviation(model, 500, 20) < 4
    prepare = glance.engine.remainder.prepare
    # Tell the remainder ticks that P is 0.1 and so is g: they then move nobody.
    flat = replace(model, slowdown=lambda w: 0.1)
    callback = SlowdownCallback(flat)
    monkeypatch.setattr(
        glance.engine.remainder, "prepare", lambda job, *rest: prepare(replace(job, callback=callback), *rest)
    )
    assert deviation(model, 500, 20) > 40


@pytest.mark.parametrize("rule", [Rule(1, 4, 1, 2), Rule(1, 8, 6, 1), Rule(1, 60, 17, 33), Rule(1, 60, 40, 5)], ids=str)
def test_every_road_of_a_wide_word_counts_for_itself(rule, force):
    """With a uniform kernel, every free car on a road sees the same z."""
    passing = [k for k in range(rule.looks + 1) if (k - rule.fewest) % 64 <= (rule.most - rule.fewest) % 64]
    model = kmc.Model(
        130, Constant(130), lambda w: 0.1 + 0.8 * stats.binom.pmf(passing, rule.looks, min(w * 130 / 128, 1)).sum()
    )
    force(Plan((rule._replace(share=0.8), Rule(0.1, 4, 0, 4)), 128 / 130, remainder=1e-9))
    cars = np.arange(1, 129)
    found = kmc.sweep(model, cars / 130, 30, replicas=60, seed=0, engine="glance").velocity.values
    assert max(score(row, theory.ring_velocity(model, n)) for row, n in zip(found, cars, strict=True)) < 4.5


def test_remainder_ticks_treat_each_road_as_if_it_were_alone(force):
    model = kmc.Model(150, Linear(100), Power(1.5), jump=2)
    force(Plan((), plan.visible_mass(model), remainder=1))
    wide = kmc.sweep(model, np.arange(128) / 150, 10, replicas=1, seed=0, engine="glance")
    for cars in (3, 40, 70, 99):
        narrow = kmc.simulate(model, cars / 150, 10, seed=0, engine="glance")
        assert 0 < narrow.velocity == wide.velocity[cars, 0]


@pytest.mark.parametrize("name", SMOOTH)
def test_a_smooth_slowdown_gets_a_lean_plan_that_holds_between_the_probes(name):
    model = kmc.Model(1000, Exponential(10), SMOOTH[name])
    fitted = glance.prepare(model, math.inf)
    z = np.random.default_rng(0).random(20_000)
    passes = sum(
        rule.share * stats.binom.pmf(np.flatnonzero(rule.ways())[:, None], rule.looks, z[:500]).sum(axis=0)
        for rule in fitted.rules
    )
    assert fitted.polynomial(z[:500]) == pytest.approx(passes, abs=1e-13)
    shortfall = model.slowdown_at(z * fitted.span) - fitted.polynomial(z)
    assert shortfall.min() > -1e-14 and shortfall.max() <= fitted.remainder < 1e-4


@given(st.lists(st.sampled_from([0, 0.2, 0.5, 1]), min_size=5, max_size=5))
def test_ranges_add_up_to_their_graph(go):
    rules = fit._ranges(4, np.array(go, float))
    assert sum((rule.share * (rule.ways() > 0) for rule in rules), np.zeros(5)) == pytest.approx(go)


@pytest.mark.parametrize(
    ("kernel", "weight"), [(Constant(11), 3 / 11), ([0, 2, 3.1, 0.7], 2.7 / 11), (Linear(4), 1.25 / 11)]
)
def test_a_narrow_notch_is_not_missed(kernel, weight):
    model, start = kmc.Model(11, kernel, notched(weight)), kmc.starts.jam(11, 4)
    plain = replace(model, slowdown=notched(9))
    assert choose("auto", plain, 1e6)[0] == "glance" != choose("auto", model, 1e6)[0]
    assert choose("glance", plain, 1500)[1].rules  # so the run below is long enough for a plan
    samples = velocities(model, start, "glance", 1500, 16)
    assert score(samples, theory.exact_velocity(model, start, 1500)) < 4
    assert score(samples, theory.exact_velocity(plain, start, 1500)) > 8


def test_a_notch_is_seen_on_a_long_ring_whose_weight_never_changes():
    model = kmc.Model(100_003, Exponential(0), notched(70_000 / 100_003))
    assert glance.prepare(model, math.inf).remainder > 0.4


def test_a_notch_that_the_probes_miss_is_never_clipped(monkeypatch):
    monkeypatch.setattr(fit.probes, "likely_weights", lambda model: np.empty(0))
    model = kmc.Model(101, Constant(101), notched(30 / 101))
    options = {"densities": [31 / 101], "duration": 3000, "replicas": 4, "seed": 0}
    with pytest.raises(ValueError, match=r"^slowdown has a feature at w = 0\.297"):
        kmc.sweep(model, engine="glance", **options)
    with pytest.warns(RuntimeWarning, match="Starting again"):
        result = kmc.sweep(model, **options)
    assert result.identical(kmc.sweep(model, engine="metropolis", **options))


@pytest.mark.parametrize("engine", ["auto", "glance"])
def test_a_short_run_on_a_small_ring_fits_no_plan(engine, monkeypatch):
    monkeypatch.setattr(fit, "fit", lambda *arguments: pytest.fail("a plan was fitted"))
    model = kmc.Model(20, Exponential(3), Power(1.5))
    assert kmc.sweep(model, [0.3], 60, engine=engine).flow.mean() > 0
    assert kmc.simulate(model, 0.3, 60, engine=engine).flow > 0


def test_a_solver_that_fails_costs_only_time(monkeypatch):
    monkeypatch.setattr(fit, "_solve", lambda *arguments: None)
    assert kmc.sweep(kmc.Model(200, Exponential(3), Power(1.5)), [0.01], replicas=1).engine == "metropolis"
    assert deviation(small(Power(1.5), 1), 2000, 10) < 4


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kernel", [[], Constant(1), Exponential(math.inf)])
def test_a_kernel_that_a_free_car_cannot_see(kernel):
    assert deviation(kmc.Model(10, kernel, lambda w: 0.5 / (1 + w)), 3000, 10) < 4
    assert kmc.simulate(kmc.Model(10, kernel, lambda w: w), 0.3, engine="glance").velocity == 0


def test_a_remainder_tick_is_priced_by_its_reach():
    sparse = np.zeros(5000)
    sparse[[1, 2, -1]] = 3000
    model = kmc.Model(10_000, sparse, lambda w: 1.0 if w < 0.5 else 0.1)
    assert kmc.sweep(model, [0.01], 2, replicas=1).engine != "glance"


def test_every_sum_of_a_kernel_with_two_levels_is_probed():
    model = kmc.Model(20_000, [0] + [1] * 9000 + [0.5], Power(1.5))
    assert np.isin(np.arange(18_002) / 2 / 20_000, fit.probes.weights(model, plan.visible_mass(model))).all()


def test_a_kernel_normalised_in_single_precision_has_a_closed_form():
    values = np.full(70, 100 / 70, np.float32)
    model = kmc.Model(100, values, Power(1))
    assert 1 + 1e-12 < model.mass < 1 + 1e-7
    assert glance.closed_form(model) and kmc.sweep(model, [0.3], 1).engine == "glance"
