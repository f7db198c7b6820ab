"""The rare tick that computes w, and supplies the part of g that the rules leave out."""

from typing import NamedTuple

import numba
import numpy as np
from numpy import uint64

from ...kernels import last_distance
from ..compiled import random, roads
from ..compiled.jit import helper, obey
from ..convention import Job
from ..kernel import fixed_point
from ..weighing.law import Law, law, slowdown
from .rules import Plan
from .tick import Roads, ahead
from .words import Word, load, tally, where

_ROUNDING = 1e-13  # in g − P


class Remainder(NamedTuple):
    share: float  # ε
    terms: np.ndarray  # P(z) = Σ terms[k] z^k (1 − z)^(n − k)
    span: float  # z = w / span
    kappa: np.ndarray  # int64, as far as the last entry that counts
    law: Law
    flags: np.ndarray  # int64 scratch space, one for each road
    weights: np.ndarray  # likewise
    rng: np.ndarray


class OutOfBounds(Exception):
    """g − P left [0, ε] at the weight in `args`."""


def prepare(job: Job, plan: Plan, seed: np.random.SeedSequence) -> Remainder:
    kappa, scale = fixed_point(job.model)
    return Remainder(
        share=plan.remainder,
        terms=plan.terms(),
        span=plan.span or 1.0,
        kappa=kappa[: last_distance(kappa) + 1],
        law=law(job, scale),
        flags=np.zeros(roads.capacity(job.roads), np.int64),
        weights=np.zeros(roads.capacity(job.roads), np.int64),
        rng=random.single(seed),
    )


@helper
def accepted(rest: Remainder, roads: Roads, cell: uint64, free: Word) -> Word:
    """Of the roads with a free car in this cell, those on which it moves: each with probability (g − P)/ε."""
    obey(roads.halt)
    coin = random.uniform(rest.rng) * rest.share  # drawn whatever the roads hold, so that none affects another
    rest.flags[:] = 0
    tally(rest.flags, free, 1)
    if not rest.flags.any():
        return free
    rest.weights[:] = 0
    for distance in range(uint64(roads.jump + 1), uint64(len(rest.kappa))):
        tally(rest.weights, load(roads.cells, ahead(roads, cell, distance)), rest.kappa[distance])
    for road in range(len(rest.flags)):
        if rest.flags[road]:
            rest.flags[road] = coin < _shortfall(rest, rest.weights[road])
    return where(free, rest.flags)


@helper
def _shortfall(rest: Remainder, weight: int) -> float:
    """g − P, checked against its bounds."""
    w = weight / rest.law.scale
    z = min(w / rest.span, 1.0)
    polynomial = 0.0
    power = 1.0
    for term in rest.terms:  # Horner's rule in 1 − z
        polynomial = polynomial * (1 - z) + term * power
        power *= z
    shortfall = slowdown(rest.law, weight) - polynomial
    if not -_ROUNDING <= shortfall <= rest.share + _ROUNDING:
        _give_up(w)
    return shortfall


@numba.njit(_nrt=True)  # an exception that carries a value has to be allocated
def _give_up(weight: float) -> None:
    raise OutOfBounds(weight)
