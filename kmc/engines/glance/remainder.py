"""The rare tick that computes w, and supplies the part of g that the rules leave out."""

from typing import NamedTuple

import numba
import numpy as np
from numpy import uint64

from ...kernels import last_distance
from ..compiled import random, roads
from ..compiled.jit import check_cancelled, helper
from ..interface import Job
from ..kernel import beyond_jump, fixed_point
from ..weights.slowdown import CompiledSlowdown, compile_slowdown, evaluate
from .rules import Plan
from .tick import Roads, ahead
from .words import Word, load, tally, where

_ROUNDING = 1e-13  # in g − P


class Remainder(NamedTuple):
    share: float  # ε
    terms: np.ndarray  # P(z) = Σ terms[k] z^k (1 − z)^(n − k)
    span: float  # z = w / span
    kappa: np.ndarray  # int64, from beyond the jump as far as the last entry that counts
    slowdown: CompiledSlowdown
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
        kappa=beyond_jump(kappa[: last_distance(kappa) + 1], job.model.jump),
        slowdown=compile_slowdown(job.callback, scale),
        flags=np.zeros(roads.capacity(job.roads), np.int64),
        weights=np.zeros(roads.capacity(job.roads), np.int64),
        rng=random.single(seed),
    )


@helper
def accepted(rest: Remainder, roads: Roads, cell: uint64, free: Word) -> Word:
    """Of the roads with a free car in this cell, those on which it moves: each with probability (g − P)/ε."""
    check_cancelled(roads.halt)
    coin = random.uniform(rest.rng) * rest.share  # drawn whatever the roads hold, so that none affects another
    rest.flags[:] = 0
    tally(rest.flags, free, 1)
    if not rest.flags.any():
        return free
    rest.weights[:] = 0
    landing = ahead(roads, cell, uint64(roads.jump))
    for k in range(uint64(len(rest.kappa))):
        tally(rest.weights, load(roads.cells, ahead(roads, landing, k + uint64(1))), rest.kappa[k])
    for road in range(len(rest.flags)):
        if rest.flags[road]:
            rest.flags[road] = coin < _shortfall(rest, rest.weights[road])
    return where(free, rest.flags)


@helper
def _shortfall(rest: Remainder, weight: int) -> float:
    """g − P, checked against its bounds."""
    w = weight / rest.slowdown.scale
    z = min(w / rest.span, 1.0)
    polynomial = 0.0
    power = 1.0
    for term in rest.terms:  # Horner's rule in 1 − z
        polynomial = polynomial * (1 - z) + term * power
        power *= z
    shortfall = evaluate(rest.slowdown, weight) - polynomial
    if not -_ROUNDING <= shortfall <= rest.share + _ROUNDING:
        _give_up(w)
    return shortfall


@numba.njit(_nrt=True)  # an exception that carries a value has to be allocated
def _give_up(weight: float) -> None:
    raise OutOfBounds(weight)
