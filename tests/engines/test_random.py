"""The engines' ingredients: the generator, the alias tables, the exponential and the random starts."""

import numba
import numpy as np
import pytest
from scipy.stats import chisquare

import kmc
from kmc.engines.callback import SlowdownCallback
from kmc.engines.compiled import random, roads
from kmc.engines.glance import alias, block, closed_form, triangle, veto
from kmc.engines.glance.tick import Roads
from kmc.engines.glance.words import view
from kmc.engines.kernel import fixed_point
from kmc.engines.weights import slowdown
from kmc.engines.weights.exponential import exp_minus
from kmc.kernels import Average, Linear
from kmc.runs.cancellation import Cancellation
from kmc.runs.task import RunSpec

SEED = np.random.SeedSequence(7)


@numba.njit
def words(state, count):
    return np.array([random.word(state) for _ in range(count)])


@numba.njit
def fill(state, count):
    out = np.empty(count, np.uint64)
    random.fill(state, out, count)
    return out


@numba.njit
def draw(table, raw):
    out = np.empty(len(raw), np.uint32)
    alias.draw(table, raw, out)
    return out


def test_generator_matches_numpy():
    assert (words(random.single(SEED), 1000) == np.random.SFC64(SEED).random_raw(1000)).all()


def test_every_lane_matches_numpy():
    ours = fill(random.streams(SEED), 2048).reshape(-1, random.STREAMS)
    for stream, key in enumerate(SEED.generate_state(3 * random.STREAMS, np.uint64).reshape(3, -1).T):
        reference = np.random.SFC64()
        reference.state = {**reference.state, "state": {"state": np.append(key, np.uint64(1))}}
        assert (ours[:, stream] == reference.random_raw(12 + len(ours))[12:]).all()


def test_bounded_integers_have_no_bias():
    # Without rejection, this range gives multiples of 3 half of the time.
    below = numba.njit(lambda state: np.array([random.below(state, 3 * 2**30) for _ in range(30_000)]))
    assert chisquare(np.bincount(below(random.single(SEED)) % 3)).pvalue > 1e-3


def test_ticks_that_would_bias_a_long_ring_hit_nothing():
    cells = 19_000_000
    model = kmc.Model(10, [], kmc.slowdowns.Power(0))
    ticks, blocks = block.empty(model, closed_form(model), SEED), 1000
    empty_road = Roads(view(roads.empty(cells, 1)), 1, np.zeros(8, np.int64), np.zeros(1, np.uint8))
    missed = 0
    for _ in range(blocks):
        veto.ADVANCE_FIXED[1](empty_road, ticks, block.SIZE)  # draws one block, and uses it up
        missed += np.sum(ticks.cells[:-1] == cells)
    expected = blocks * block.SIZE * (2**32 % cells) / 2**32
    assert abs(missed - expected) < 4 * np.sqrt(expected)


MASSES = {
    "one": np.ones(1),
    "gaps": np.array([0, 3, 0, 0, 1, 2.5]),
    "smooth and long": np.exp(-np.arange(5000) / 2000),
    "rough and long": np.random.default_rng(0).integers(0, 4, 4096).astype(float),
    "flat and long": np.ones(2048),
    "towering first": np.append(4500, np.ones(4499)),
    "steep and long": np.exp(-np.arange(3000) / 500),
}


def exact_chances(entries, shift, bits):
    """What an alias table draws, from its entries alone."""
    low = (len(entries) << shift) - 1
    chances = np.zeros(len(entries))
    for column, entry in enumerate(entries.tolist()):
        stands = (entry & ~low) / 2**bits
        chances[column] += stands
        chances[column ^ ((entry & low) >> shift)] += 1 - stands
    return chances / len(entries)


@pytest.mark.parametrize("masses", MASSES.values(), ids=MASSES)
def test_the_two_parts_of_an_alias_table_add_up_exactly(masses):
    table = alias.table(masses, SEED)
    *runs, first_alone, left_over = exact_chances(table.quick, table.shift, 32)
    chances = np.zeros(2**16)
    chances[: len(runs) << table.shift] = np.repeat(runs, 2**table.shift) / 2**table.shift
    chances[0] += first_alone
    chances[: len(table.rest)] += left_over * exact_chances(table.rest, 0, 64)
    expected = np.append(masses / masses.sum(), np.zeros(2**16 - len(masses)))
    np.testing.assert_allclose(chances, expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize("cells", [1000, 1025, 2049, 9000, 100_000])
def test_no_built_in_kernel_leans_on_the_slow_table(cells):
    windows = [kind(reach) for kind in (kmc.kernels.Constant, kmc.kernels.Linear) for reach in (cells // 2, cells)]
    for kernel in [*windows, *map(kmc.kernels.Exponential, (0, 1, 10, 100, 1000, 1e4))]:
        model = kmc.Model(cells, kernel, kmc.slowdowns.Power(1))
        table = block.empty(model, closed_form(model), SEED).distance_table
        assert exact_chances(table.quick, table.shift, 32)[-1] < 0.01


@pytest.mark.parametrize("masses", MASSES.values(), ids=MASSES)
def test_alias_tables_draw_their_distribution(masses):
    counts = np.bincount(
        draw(alias.table(masses, SEED), np.random.PCG64(1).random_raw(2_000_000).view(np.uint32)), minlength=len(masses)
    )
    assert len(counts) == len(masses) and not counts[masses == 0].any()
    if len(masses) > 1:
        assert chisquare(counts[masses > 0], 4_000_000 * masses[masses > 0] / masses.sum()).pvalue > 1e-3


def test_the_vectorised_exponential():
    decay = numba.njit(lambda xs: np.array([exp_minus(x) for x in xs]))
    xs = np.r_[0, np.geomspace(1e-20, 708, 100_000)]
    np.testing.assert_array_max_ulp(decay(xs), np.exp(-xs), 1)
    assert decay(np.array([0, 709, 1e300, np.inf])).tolist() == [1, 0, 0, 0]


@numba.njit
def is_gentle(g):
    return slowdown.is_gentle(g)


@numba.njit
def from_the_table(g, weights):
    slowdown.fill_table(g)
    return np.array([slowdown.nearest_entry(g, weight) * slowdown.from_entry(g, weight) for weight in weights])


@pytest.mark.parametrize(("strength", "gentle"), [(0, True), (3, True), (6, True), (13, False)])
@pytest.mark.parametrize("kernel", [Linear(100), Average(7)])
def test_the_exponential_from_the_table_is_exact_to_rounding(kernel, strength, gentle):
    model = kmc.Model(100, kernel, kmc.slowdowns.Arrhenius(strength))
    kappa, scale = fixed_point(model)
    g = slowdown.compile_slowdown(SlowdownCallback(model), scale)
    assert is_gentle(g) == gentle
    if gentle:
        edges = (np.arange(1, 500) << 52) + 2**51  # between two entries, where the polynomial is worst
        weights = np.r_[0, kappa.sum(), edges, edges - 1, np.random.default_rng(0).integers(kappa.sum(), size=2000)]
        np.testing.assert_allclose(
            from_the_table(g, weights), np.exp(-strength * weights.astype(np.longdouble) / scale), rtol=2e-15
        )


def test_random_starts_are_uniform_and_independent_across_densities():
    model = kmc.Model(5, [], kmc.slowdowns.Power(0))
    callback = SlowdownCallback(model)

    def start(cars, seed):
        """The task of `simulate` alone, since its thread and its dataset would take most of the time."""
        spec = RunSpec(model, callback, "metropolis", None, duration=1e-9, burn_in=0.0, seed=seed)
        _, configurations = spec.single(None, cars, np.empty(0), Cancellation())
        return configurations["initial"]

    for seed in range(10):
        assert (start(2, seed) == kmc.simulate(model, 2 / 5, 1e-9, seed=seed).initial).all()
    starts = [[start(cars, seed) for cars in (2, 3)] for seed in range(700)]
    _, counts = np.unique(starts, axis=0, return_counts=True)
    assert len(counts) == 10 * 10
    assert chisquare(counts).pvalue > 1e-3


@pytest.mark.parametrize(
    ("cells", "kernel", "jump"),
    [
        (12, Linear(12), 1),
        (12, Linear(12), 10),
        (300, Average(100), 3),
        (2048, Linear(2048), 1),
        (3000, Average(2048), 2),
    ],
)
def test_square_roots_give_a_linear_kernel_exactly(cells, kernel, jump):
    model = kmc.Model(cells, kernel, kmc.slowdowns.Arrhenius(1), jump)
    shape = triangle.triangle(model)
    # The highest word that Lemire's method turns into each number. It rejects none of these.
    words = (((np.arange(shape.numbers) + 1) * 2**32 - 1) // shape.numbers).astype(np.uint32)
    counts = np.bincount(draw_roots(shape, words, random.single(SEED)) + 1, minlength=cells)
    visible = model.kappa * (np.arange(cells) > jump)
    assert counts / shape.numbers == pytest.approx(visible / visible.sum(), abs=1e-15)


def test_a_rejected_word_is_drawn_again():
    shape = triangle.triangle(kmc.Model(9, Linear(4), kmc.slowdowns.Arrhenius(1)))
    counts = np.bincount(draw_roots(shape, np.zeros(9000, np.uint32), random.single(SEED)))
    assert counts[0] == 0 and chisquare(counts[1:], [5000, 3000, 1000]).pvalue > 1e-3


@numba.njit
def draw_roots(shape, words, rng):
    outcomes = np.empty_like(words)
    triangle.draw(shape, words, outcomes, rng)
    return outcomes
