"""The count of work, against the engines' own source; and the timings, against a clock that charges for that work."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

import kmc
from kmc.book import claims, timing, work
from kmc.book.estimates import Estimate
from kmc.engines import accelerated, standard
from kmc.engines.weights import events, exponential, ring, slowdown
from kmc.runs.task import RunSpec

PROTOCOL = {name: claims.PROTOCOL[name] for name in ("densities", "duration", "replicas")}


@pytest.fixture
def counted(monkeypatch):
    """Run an engine's source as plain Python, and return its kernel terms and rates for each move."""
    tally = Counter()

    class Kernel(np.ndarray):  # the accelerated method's table of differences inherits this class
        def __getitem__(self, index):
            found = super().__getitem__(index)
            tally["terms"] += np.size(found)
            return found

    def counting(name, function):
        def wrapped(*arguments):
            tally[name] += 1
            return function(*arguments)

        return wrapped

    rng = np.random.default_rng(0)
    stand_ins = {
        "check_cancelled": lambda halt: None,
        "random": SimpleNamespace(
            single=lambda seed: None, uniform=lambda _: rng.random(), wait=lambda _, rate: rng.exponential(1 / rate)
        ),
        "move": counting("moves", ring.move.py_func),
        "evaluate_kind": counting("rates", slowdown.evaluate_kind.py_func),
        "pack": lambda job: (state := ring.pack(job))._replace(kappa=state.kappa.view(Kernel)),
    }
    for module in standard, accelerated, events, ring, slowdown, exponential:
        for name, value in list(vars(module).items()):
            if name in stand_ins and (module, name) != (ring, "pack"):
                monkeypatch.setattr(module, name, stand_ins[name])
            elif isinstance(value, Dispatcher):
                monkeypatch.setattr(module, name, value.py_func)

    def counted(method, cells, cars):
        def run(duration):
            tally.clear()
            kmc.simulate(work.race_model(cells), cars / cells, duration, seed=0, engine=method)
            return tally.copy()

        set_up, whole = run(1e-9), run(3)
        assert set_up["moves"] == 0 and whole["moves"] >= 5
        return tuple((whole[name] - set_up[name]) / whole["moves"] for name in ("terms", "rates"))

    return counted


@pytest.mark.parametrize("method", work.CHARGES)
@pytest.mark.parametrize(("cells", "cars"), [(20, 2), (31, 10), (60, 33), (100, 7)])
def test_an_engine_does_just_the_work_that_is_counted(method, cells, cars, counted):
    assert counted(method, cells, cars) == (work.terms_in_a_move(method, cells, cars), cars)


@pytest.mark.parametrize("method", work.CHARGES)
def test_on_a_nearly_empty_ring_it_does_less(method, counted):
    terms, rates = counted(method, 100, 4)
    assert 4 < terms < work.terms_in_a_move(method, 100, 4) and rates == 4


def test_the_moves_are_those_of_the_master_equation():
    model, duration = work.race_model(10), 20_000
    found = work.count([10], [0, 0.3, 0.6, 1], duration, replicas=7).sel(cells=10)
    moves = np.array([7 * duration * n * kmc.theory.exact_velocity(model, kmc.starts.even(10, n), 500) for n in (3, 6)])
    close = {"rel": 4 / np.sqrt(moves.min() / 7)}  # a Poisson count's error, which is the larger
    assert float(found.moves) == pytest.approx(moves.sum(), **close)
    assert float(found.rates) == pytest.approx(moves @ [3, 6], **close)
    assert found.terms.values == pytest.approx([moves @ [27, 54], moves @ [12, 15]], **close)


def test_two_costs_account_for_the_papers_times():
    counts = work.count(claims.SIZES, **PROTOCOL)
    slow, fast = (work.account(method, counts, times) for method, times in claims.CPU_SECONDS.items())
    assert slow.misfit < 0.05 and fast.misfit < 0.15
    assert slow.costs == pytest.approx({"terms": 0.25, "rates": 9}, rel=0.06)
    assert fast.costs == pytest.approx({"rates": 2.4, "moves": 93}, rel=0.06)
    assert work.account("accelerated", counts, claims.CPU_SECONDS["standard"]).misfit > 0.5


def test_known_costs_are_found_again():
    counts = work.count([20, 50, 90], [0.3], 100, 1)
    seconds = (3e-9 * counts.rates + 80e-9 * counts.moves).values
    found = work.account("accelerated", counts, seconds)
    assert found.costs == pytest.approx({"rates": 3, "moves": 80}) and found.misfit < 1e-9
    assert found.shares == pytest.approx([18 / 98, 45 / 125, 81 / 161])
    assert work.account("accelerated", counts.isel(cells=[0, 1]), seconds[:2]) is None


def test_a_timing_leaves_out_set_up_stalls_and_the_luck_of_a_short_run(monkeypatch):
    """The clock charges 2 ms for a task and 1 µs for each car in a move, and mostly runs at half speed or less."""
    clock = SimpleNamespace(now=0.0, tasks=0)
    batch = RunSpec.batch
    spells = np.random.default_rng(0).choice([1, 1, 2, 3, 2.5], 10_000)

    def charging(spec, start, replica, cars, cancellation):
        totals = batch(spec, start, replica, cars, cancellation)
        clock.tasks += 1
        clock.now += (2e-3 + 1e-6 * totals.distance @ cars) * spells[clock.tasks // 7]
        return totals

    sizes, densities = [100, 300], [0.2, 0.5]
    expected = 1e-6 * work.count(sizes, densities, 600, 1).rates.values
    monkeypatch.setattr(RunSpec, "batch", charging)
    monkeypatch.setattr(timing, "time", SimpleNamespace(process_time=lambda: clock.now))
    seconds = timing.race(sizes, densities, 1, 0.03, 600, 1)  # a round has a few dozen moves
    assert seconds.values == pytest.approx(np.tile(expected, (3, 1)), rel=0.02)


@pytest.mark.parametrize(
    ("value", "text"), [(15_427.9, "15,000"), (99.7, "100"), (2.04, "2.0"), (0.01234, "0.012"), (0, "0"), (np.nan, "–")]
)
def test_two_digits(value, text):
    assert Estimate(value).roughly() == text
