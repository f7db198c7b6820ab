"""The work, counted in the printed code and in the engines; and the timings, against a clock that charges for it."""

import ast
import inspect
from collections import Counter
from types import SimpleNamespace

import jupytext
import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

import kmc
from kmc.book import sketches, timing, work
from kmc.book.estimates import Estimate, roughly
from kmc.engines import accelerated, standard
from kmc.engines.weights import events, exponential, ring, slowdown
from kmc.runs.task import RunSpec
from tests.support import ROOT
from tests.support.chapters import show
from tests.support.curves import GRID


def functions(code):
    """The syntax of each function, without its annotations."""
    found = {}
    for function in ast.parse(code).body:
        if isinstance(function, ast.FunctionDef):
            function.returns = None
            for argument in function.args.args:
                argument.annotation = None
            found[function.name] = ast.unparse(function)
    return found


def test_the_code_that_is_counted_is_the_code_that_is_printed():
    cells = jupytext.read(ROOT / "book" / "algorithms.md").cells
    printed = functions("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    counted = functions(inspect.getsource(sketches))
    assert len(counted) == 6 and counted.items() <= printed.items()


def test_the_counts_are_those_derived():
    reads = work.measure([100, 200, 800], {"standard": sketches.recompute, "accelerated": sketches.update})
    assert reads.values.tolist() == [[900, 3600, 57_600], [90, 180, 720]]
    assert [work.derived_reads(method, 800, 240) for method in work.CHARGES] == [57_600, 720]


def update_and_recompute_a_tenth(model, cars, weights, k, update=sketches.update):
    update(model, cars, weights, k)
    for j in range(0, len(cars), 10):
        weights[j] = sketches.weight(model, cars, j)


@pytest.mark.parametrize(
    ("update", "verdict"),
    [
        (sketches.update, "reproduced"),
        (sketches.recompute, "not reproduced"),
        (update_and_recompute_a_tenth, "not reproduced"),
    ],
)
def test_a_wasteful_update_turns_the_verdict_on_the_page(update, verdict, monkeypatch):
    monkeypatch.setattr(sketches, "update", update)
    monkeypatch.setattr("kmc.book.verdicts.RACE", {})  # so that a short run is judged
    small = {"cells": 20, "duration": 5, "replicas": 2, "densities": [0.3], "green": 2, "budget": 0.001}
    shown = show("verdicts", **small, sizes=[100, 200, 400], unmeasured=True)
    assert f"Verdict on the work: {verdict}." in shown.text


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
        "from_entry": counting("rates", slowdown.from_entry.py_func),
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
def test_an_engine_reads_the_kernel_as_often_as_its_method_needs(method, cells, cars, counted):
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
    assert found.terms.values == pytest.approx([moves @ [9, 36], moves @ [9, 18]], **close)


def test_known_costs_are_found_again():
    counts = work.count([20, 50, 90], [0.3], 100, 1)
    seconds = (3e-9 * counts.rates + 80e-9 * counts.moves).values
    found = work.account("accelerated", counts, seconds)
    assert found.costs == pytest.approx({"rates": 3, "moves": 80}) and found.misfit < 1e-9
    assert found.shares == pytest.approx([18 / 98, 45 / 125, 81 / 161])
    assert work.account("accelerated", counts.isel(cells=[0, 1]), seconds[:2]) is None


@pytest.mark.parametrize("budget", [0.03, np.inf])
def test_a_timing_is_that_of_a_whole_run(budget, monkeypatch):
    """The clock charges 2 ms for a task and 1 µs for each car in a move. Its speed wanders, it sometimes stalls, and
    it is quicker at a task that it has seen before."""
    clock = SimpleNamespace(now=0.0, seen=set())
    batch = RunSpec.batch
    rng = np.random.default_rng(0)

    def charging(spec, start, replica, cars, cancellation):
        totals = batch(spec, start, replica, cars, cancellation)
        task = spec.model.cells, spec.engine, spec.duration, replica, *cars
        speed = rng.uniform(0.9, 1.1) * (0.8 if task in clock.seen else 1)
        stall = 0.02 * (rng.random() < 0.02)
        clock.now += 2e-3 + 1e-6 * totals.distance @ cars * speed + stall
        clock.seen.add(task)
        return totals

    sizes, densities = [100, 300], [0.2, 0.5]
    expected = 1e-6 * work.count(sizes, densities, 600, 1).rates.values
    monkeypatch.setattr(RunSpec, "batch", charging)
    monkeypatch.setattr(timing, "time", SimpleNamespace(process_time=lambda: clock.now))
    ratios = timing.race(sizes, densities, 1, budget, 600, 3).values[:2] / expected  # a round has few moves
    assert abs(ratios.mean() - 1) < 0.04 and np.abs(ratios - 1).max() < 0.1  # the best round would be 10% low or more


@pytest.mark.parametrize(
    ("value", "text"), [(15_427.9, "15,000"), (99.7, "100"), (2.04, "2.0"), (0.01234, "0.012"), (0, "0"), (np.nan, "–")]
)
def test_two_digits(value, text):
    assert roughly(value) == Estimate(value).roughly() == text


@pytest.fixture
def steady_clock(monkeypatch):
    """Each density costs 1 ms for a simulated second. Whole runs are half as fast as short ones."""
    monkeypatch.setattr(timing.Trial, "size", lambda trial, seconds: (1, 0))
    monkeypatch.setattr(timing.Trial, "sample", lambda trial, *size: 1e-3 * len(trial.densities))
    monkeypatch.setattr(timing.Trial, "run", lambda trial, span, *others: (2e-3 * span * len(trial.densities), 0))


@pytest.mark.parametrize("stride", [1, 10])
def test_a_race_is_scaled_up_to_all_the_densities(stride, steady_clock):
    assert timing.race([20, 40], GRID, stride, 0.1, 100, 1).values == pytest.approx(99 * 100 * 1e-3)
    assert timing.race([20, 40], GRID, stride, np.inf, 100, 1).values == pytest.approx(99 * 100 * 2e-3)


def test_scaled_times_that_are_too_short_give_a_ratio_below_1(steady_clock):
    one_run = timing.race([20, 40], GRID, 10, 1, 100, 1)
    assert timing.over_whole_runs(one_run, GRID, 10, 1, 100).values == pytest.approx([0.5] * 3)
