"""A program or papermill call written against a release keeps working. Add to this file; do not edit its calls."""

import inspect
import math
import pkgutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import papermill
import pytest
import xarray as xr

import kmc
import kmc.book
import kmc.plots
from kmc import corridor, kernels, plots, slowdowns, starts, theory
from tests.releases.released import RELEASES, SIGNATURES
from tests.support import ROOT, names

NOTEBOOKS = ROOT / "notebooks"
MODEL = kmc.Model(10, kernels.Exponential(0), slowdowns.Power(1))
ROAD = [1, 1, 1, 0, 0, 0, 0, 0, 0, 0]


def call(function, *, only_by_name=None, **arguments):
    """Call with every argument by name, and then by position. Return the second result."""
    only_by_name = only_by_name or {}
    function(**arguments, **only_by_name)
    bound = inspect.signature(function).bind(*arguments.values(), **only_by_name)
    assert list(bound.arguments)[: len(arguments)] == list(arguments)
    return function(*arguments.values(), **only_by_name)


def test_models():
    model = call(kmc.Model, cells=4, kernel=[5, 2], slowdown=math.tanh, jump=2, rate=3.0)
    assert (model.cells, model.kernel, model.slowdown, model.jump, model.rate) == (4, (5, 2), math.tanh, 2, 3)
    assert model.kappa.tolist() == [0, 5, 2, 0]
    assert (MODEL.jump, MODEL.rate) == (1, 4)
    assert call(kernels.Constant, reach=3).reach == call(kernels.Linear, reach=3).reach == 3
    assert call(kernels.Exponential, decay=3).decay == 3
    assert call(slowdowns.Power, exponent=2).exponent == call(slowdowns.Arrhenius, strength=2).strength == 2
    assert slowdowns.Power(2)(0.5) == 0.25
    assert slowdowns.Arrhenius(2)(0.5) == pytest.approx(math.exp(-1))


def test_starts():
    assert call(starts.random, cells=5, cars=2, seed=0).sum() == starts.random(5, 2).sum() == 2
    assert call(starts.jam, cells=3, cars=2).tolist() == [1, 1, 0]
    assert call(starts.even, cells=4, cars=2).tolist() == [1, 0, 1, 0]
    assert call(starts.profile, cells=2, density=[0, 1], seed=0).tolist() == [0, 1]


@pytest.mark.parametrize("engine", ["auto", "glance", "metropolis", "list", "accelerated", "standard"])
def test_runs(engine):
    model = kmc.Model(10, kernels.Constant(3), slowdowns.Power(1))
    shared = {"burn_in": 1, "seed": 0, "engine": engine, "progress": False}
    options = {"start": None, "times": [0, 1], **shared}
    run = call(kmc.simulate, model=model, density=0.3, duration=2, only_by_name=options)
    assert {"flow", "velocity", "attempts", "initial", "final", "occupancy", "density", "cars"} <= set(run.variables)
    with ThreadPoolExecutor(1) as pool:
        options = {"replicas": 2, "start": starts.jam, "executor": pool, **shared}
        curve = call(kmc.sweep, model=model, densities=[0.3], duration=2, only_by_name=options)
    assert curve.flow.dims == curve.velocity.dims == curve.attempts.dims == ("density", "replica")


def test_defaults_of_runs():
    run, curve = kmc.simulate(MODEL, start=ROAD), kmc.sweep(MODEL, [0.3])
    assert (run.duration, run.burn_in, curve.duration, curve.burn_in) == (3600, 0, 3600, 0)
    assert (curve.sizes["replica"], curve.start, curve.version) == (10, "random", kmc.__version__)


def test_theory():
    far, exact = {"decay": 0}, 4 * 0.8 * 7 / 9
    assert call(theory.limit_velocity, model=MODEL, density=0.5, only_by_name=far) == 1
    assert call(theory.limit_flow, model=MODEL, density=0.5, only_by_name=far) == 1800
    assert call(theory.critical_density, model=MODEL, only_by_name=far) == 1 / 3
    assert call(theory.closure_velocity, model=MODEL, density=0.5) == pytest.approx(1.2)
    assert call(theory.ring_velocity, model=MODEL, cars=3) == pytest.approx(exact)
    assert call(theory.residue_velocity, model=MODEL, start=ROAD) == pytest.approx(exact)
    assert call(theory.exact_velocity, model=MODEL, start=ROAD, duration=None) == pytest.approx(exact)
    assert call(theory.solve_ode, model=MODEL, density=ROAD, times=[1]).shape == (1, 10)
    assert call(theory.solve_pde, model=MODEL, density=ROAD, times=[1], only_by_name={"points": 5}).shape == (1, 5)


def test_writing_a_chapter(tmp_path):
    namespace = {"densities": "0.1 to 0.9 by 0.1", "duration": "5", "replicas": 2, "seed": 0, "output": tmp_path}
    page = call(kmc.book.Chapter, name="mine", namespace=namespace, names=" ".join(namespace))
    curve = call(page.sweep, model=MODEL, only_by_name={"burn_in": 1})
    figure, axes = call(plots.panels, rows=1, columns=2, height=2, only_by_name={"sharey": True})
    call(plots.space_time, ax=axes[0], field=theory.solve_pde(MODEL, ROAD, [0, 1]), title="PDE")
    assert len(call(plots.diagrams, curves={MODEL: curve}, compare="decay").axes) == 3
    assert len(plots.diagrams({MODEL: curve}).axes) == 3
    call(page.say, text="Words.")
    call(page.table, name="table", caption="A table.", headings=["a"], rows=[[1]])
    call(page.figure, name="figure", figure=figure, caption="A figure.", alt="Two panels.")
    call(page.animation, name="film", gif=b"GIF89a\x01\x00\x01\x00", caption="A film.", alt="A dot.")
    call(page.save, name="curve", data=curve)
    written = {path.name.removeprefix("mine_") for path in tmp_path.iterdir()}
    assert written == {"table.csv", "figure.png", "figure.pdf", "film.gif", "curve.nc", "curve.csv"}

    estimate, top = call(kmc.book.mean, samples=[1, 3]), call(kmc.book.peak, curve=curve)
    assert (estimate.value, estimate.error, str(estimate)) == (2, 1, "2.0 ± 1.0")
    assert all(np.isscalar(part.value) for part in (top.capacity, top.density, top.velocity))
    assert len(plots.COLOURS) >= 7
    assert (plots.DENSITY, plots.FLOW, plots.VELOCITY) == ("density (cars/cell)", "flow (cars/h)", "velocity (cells/s)")


@pytest.mark.parametrize(("release", "name"), [(release, name) for release in RELEASES for name in RELEASES[release]])
def test_a_notebook_keeps_its_parameters(release, name):
    assert set(RELEASES[release][name].split()) <= set(papermill.inspect_notebook(NOTEBOOKS / f"{name}.ipynb"))


def test_a_readers_copy_of_own_road_still_runs(tmp_path, execute):
    source = Path(__file__).with_name("format_1") / "own_road.ipynb"
    values = {"cells": 50, "duration": 5, "horizon": 5, "replicas": 2, "jump": 2, "output": "results"}
    execute(source, values)
    assert (tmp_path / "results" / "own_road_diagrams.nc").exists()


def test_names_added_with_the_theory_of_pairs():
    assert (MODEL.mass, MODEL.reach, call(MODEL.slowdown_at, weights=[0.25]).tolist()) == (0.9, 9, [0.75])
    assert call(theory.pair_velocity, model=MODEL, density=0) == 4
    options = {"points": 5, "progress": False}
    fields = call(theory.solve_residue_pde, model=MODEL, density=ROAD, times=[1], only_by_name=options)
    assert fields.density.shape == fields.residue.shape == (1, 5)
    assert theory.exact_velocity(MODEL, ROAD, progress=False) > 0
    assert (
        theory.solve_ode(MODEL, ROAD, [1], progress=False).shape
        == theory.solve_pde(MODEL, ROAD, [1], progress=False).shape
    )

    page = kmc.book.Chapter("mine", {"seed": "1"}, "seed")
    assert (page.parameters["seed"], page.number) == (1, None)
    assert page.seed_for("a", 1, MODEL) == page.seed_for("a", 1, MODEL) != page.seed_for("b")
    curves = {MODEL: page.sweep(MODEL, densities=[0.3], duration=1)}
    assert len(plots.diagrams(curves, checks=curves).axes) == 3


def test_the_plotting_helpers():
    figure, (ax,) = plots.panels()
    look = call(plots.looks, kind="jump", values=[2])[2]
    assert look["color"] == plots.COLOURS[1]
    samples = xr.DataArray([[1.0, 3.0], [2.0, 6.0]])
    call(plots.band, ax=ax, x=[0, 1], samples=samples, only_by_name={"label": "cars", **look})
    call(plots.title, ax=ax, text="$a")
    call(plots.legend, figure=figure, columns=2)
    assert ax.lines[0].get_ydata().tolist() == [2, 4]
    assert (ax.get_title("left"), figure.legends[0].texts[0].get_text()) == ("$a", "cars")


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_function_keeps_its_arguments_and_their_defaults(name):
    def arguments(function):
        return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]

    released = arguments(eval(f"lambda {SIGNATURES[name]}: None", {"starts": starts}))
    today = arguments(pkgutil.resolve_name(f"kmc.{name}"))
    positional = [argument for argument in released if argument[1] == inspect.Parameter.POSITIONAL_OR_KEYWORD]
    assert today[: len(positional)] == positional
    assert [
        argument for argument in today if argument in released or argument[2] is inspect.Parameter.empty
    ] == released


def test_every_public_callable_has_its_signature_pinned():
    found = {name: pkgutil.resolve_name(name) for name in names.public()}
    callables = {name for name, thing in found.items() if callable(thing)}
    for name in list(callables):
        members = vars(found[name]).items() if inspect.isclass(found[name]) else ()
        callables |= {f"{name}.{key}" for key, member in members if inspect.isfunction(member) and key[0] != "_"}
    assert callables == {f"kmc.{name}" for name in SIGNATURES}


def test_names_added_with_ensembles(tmp_path):
    options = {"replicas": 2, "seed": 0, "engine": "auto", "executor": None, "progress": False}
    roads = call(kmc.ensemble, model=MODEL, density=ROAD, times=[0, 1], only_by_name=options)
    assert (roads.name, roads.dims, roads.shape) == ("occupancy", ("replica", "time", "cell"), (2, 2, 10))
    assert kmc.ensemble(MODEL, ROAD, [1]).sizes["replica"] == 10
    page = kmc.book.Chapter("mine", {"output": tmp_path}, "output", strict=True)
    page.save("roads", roads, units=False)
    assert (tmp_path / "mine_roads.csv").read_text("utf-8").startswith("replica,time,cell,occupancy\n")


def test_names_added_with_calibration_and_the_open_road():
    kernel, slowdown = call(kernels.Average, reach=3), call(slowdowns.Knee, knee=0.1, sharpness=2, tail=1)
    assert (kernel.reach, slowdown(0.1)) == (3, pytest.approx(0.5))
    features = [
        call(corridor.Entrance, cell=0, demand=900, rate=2),
        call(corridor.Exit, cell=2, share=0.5),
        call(corridor.Zone, first=3, end=5, factor=0.5),
        call(corridor.Signal, cell=7, red=1, green=2, offset=3),
    ]
    options = {"every": 1, "start": ROAD, "replicas": 2, "seed": 0, "executor": None, "progress": False}
    run = call(corridor.simulate, model=MODEL, features=features, duration=2, only_by_name=options)
    assert {name: (run[name].dims, run[name].units) for name in run} == {
        "passed": (("replica", "time", "cell"), "cars"),
        "occupancy": (("replica", "time", "cell"), "cars/cell"),
        "waiting": (("replica", "time", "entrance"), "cars"),
        "delay": (("replica",), "car h"),
    }
    assert call(corridor.parse, text=run.features) == features
    assert call(kmc.book.freeway_summary, units="us")["count"].sum() == 18_144
