"""Small rings whose velocities come from a master equation solved independently of kmc."""

import csv
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

import kmc
from kmc.engines.choice import ENGINES


class Ring(NamedTuple):
    name: str
    model: kmc.Model
    start: np.ndarray
    over_2s: float
    long_run: float


def bits(text):
    return np.array([int(c) for c in text])


def _ring(start, kernel, size, slowdown, strength, jump, over_2s, long_run):
    model = kmc.Model(
        len(start),
        getattr(kmc.kernels, kernel.title())(float(size)),
        getattr(kmc.slowdowns, slowdown.title())(float(strength)),
        int(jump),
    )
    name = f"{start}-{kernel}{size}-{slowdown}{strength}"
    return Ring(name, model, bits(start), float(over_2s), float(long_run))


RINGS = [
    _ring(*row) for row in csv.reader(Path(__file__).with_name("exact_rings.csv").read_text("utf-8").splitlines()[2:])
]


def engines_for(model):
    return [name for name, engine in ENGINES.items() if not engine.objection(model)]


class _AtOnce(ThreadPoolExecutor):
    """Runs each task as it is submitted. For the shortest, passing Python's lock to and fro costs as much again."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def velocities(model, start, engine, duration, replicas, **options):
    options = {"replicas": replicas, "seed": 1, "engine": engine, "start": lambda cells, cars: start, **options}
    with ThreadPoolExecutor(1) as aside:  # on the main thread, each task would start another, to hear Ctrl-C
        sweep = aside.submit(kmc.sweep, model, [np.mean(start)], duration, executor=_AtOnce(), **options)
    return sweep.result().velocity.values[0]


def score(samples, expected):
    """How many standard errors the mean lies from the truth."""
    return abs(np.mean(samples) - expected) / (np.std(samples, ddof=1) / np.sqrt(len(samples)))


def notched(weight):
    return lambda w: 0.05 if abs(w - weight) < 1e-9 else 1 / (1 + w)
