"""The experiments on the paper's other statements, where their results are known."""

import math

import pytest

import kmc
from kmc.book import Chapter, experiments
from kmc.kernels import Exponential
from kmc.slowdowns import Power


@pytest.fixture
def page():
    return Chapter("test", {"replicas": 10, "seed": 0}, "replicas seed")


def test_the_experiments_give_what_is_known_without_a_look_ahead(page):
    light = experiments.green_light(page, 1, 200)
    assert 1 < light.value < 1.08  # the flow of the exclusion process tends to the PDE's from above

    free = kmc.Model(200, [], Power(0), jump=2)
    ratio = experiments.velocity_over_limit(page, free, 100, decay=math.inf)
    assert abs(ratio.value - (140 * 139 / (199 * 198)) / 0.49) < 4 * ratio.error

    standard = page.sweep(free, densities=[0, 0.3], duration=100, engine="standard")
    discarded = experiments.share_discarded(standard)
    assert abs(discarded.value - (1 - 140 * 139 / (199 * 198))) < 4 * discarded.error
    events = experiments.event_ratio(standard, page.sweep(free, densities=[0.6], duration=100, engine="standard"))
    assert abs(events.value - 0.5) < 4 * events.error


def test_the_total_rate_changes_only_if_drivers_can_keep_their_distance(page):
    rise = experiments.change_in_total_rate(page, 100, 50, 50)
    assert abs(experiments.change_in_total_rate(page, 100, 0, 3).value) < 1e-9 and rise.value > 4 * rise.error


def test_the_pde_misses_a_bump_only_with_long_jumps(page):
    models = [kmc.Model(4000, Exponential(10), Power(1), jump) for jump in (1, 2)]
    short, long = (experiments.error_on_a_bump(page, model, 20) for model in models)
    assert short.value < 0.01 < long.value
