"""The rare tick that computes w, and supplies the part of g that the rules leave out."""

from typing import NamedTuple

import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy import uint64

from ...kernels import last_distance
from ..compiled import random, roads
from ..compiled.jit import check_cancelled, helper
from ..interface import Job
from ..kernel import beyond_jump, fixed_point
from ..weights.slowdown import CompiledSlowdown, compile_slowdown, evaluate
from .rules import Plan
from .tick import Roads, ahead
from .words import Word, load, store, tally, view

_ROUNDING = 1e-13  # in g − P
_ABREAST = 32  # roads whose polynomials are evaluated at once


class Remainder(NamedTuple):
    share: float  # ε
    terms: np.ndarray  # P(z) = Σ terms[k] z^k (1 − z)^(n − k)
    span: float  # z = w / span
    kappa: np.ndarray  # int64, from beyond the jump as far as the last entry that counts
    slowdown: CompiledSlowdown
    bits: np.ndarray  # uint64 scratch space, with a bit for each road
    word: np.ndarray  # the same memory, as a word
    weights: np.ndarray  # int64 scratch space, one for each road
    listed: np.ndarray  # likewise, for the numbers of the roads that have a free car
    z: np.ndarray  # float scratch space, for the listed roads
    polynomial: np.ndarray  # likewise
    power: np.ndarray  # likewise
    rng: np.ndarray


class OutOfBounds(Exception):
    """g − P left [0, ε] at the weight in `args`."""


def prepare(job: Job, plan: Plan, seed: np.random.SeedSequence) -> Remainder:
    kappa, scale = fixed_point(job.model)
    bits = np.zeros(roads.MOST // 64, uint64)
    return Remainder(
        share=plan.remainder,
        terms=plan.terms(),
        span=plan.span or 1.0,
        kappa=beyond_jump(kappa[: last_distance(kappa) + 1], job.model.jump),
        slowdown=compile_slowdown(job.callback, scale),
        bits=bits,
        word=bits.view(view(job.roads).dtype),
        weights=np.zeros(roads.capacity(job.roads), np.int64),
        listed=np.zeros(roads.MOST, np.int64),
        z=np.zeros(roads.MOST),
        polynomial=np.zeros(roads.MOST),
        power=np.zeros(roads.MOST),
        rng=random.single(seed),
    )


@helper
def accepted(rest: Remainder, roads: Roads, cell: uint64, free: Word) -> Word:
    """Of the roads with a free car in this cell, those on which it moves: each with probability (g − P)/ε."""
    check_cancelled(roads.halt)
    coin = random.uniform(rest.rng) * rest.share  # drawn whatever the roads hold, so that none affects another
    store(rest.word, uint64(0), free)
    count = 0
    for half in range(len(rest.bits)):
        left = rest.bits[half]
        while left:
            rest.listed[count] = 64 * half + np.int64(trailing_zeros(left))
            count += 1
            left &= left - uint64(1)  # clears the lowest bit
    if count == 0:
        return free

    for road in range(len(rest.weights)):
        rest.weights[road] = 0
    landing = ahead(roads, cell, uint64(roads.jump))
    for k in range(uint64(len(rest.kappa))):
        tally(rest.weights, load(roads.cells, ahead(roads, landing, k + uint64(1))), rest.kappa[k])
    for k in range(count):
        rest.z[k] = min(rest.weights[rest.listed[k]] / rest.slowdown.scale / rest.span, 1.0)
    _evaluate_polynomial(rest, count)

    for k in range(count):
        road = rest.listed[k]
        shortfall = evaluate(rest.slowdown, rest.weights[road]) - rest.polynomial[k]
        if not -_ROUNDING <= shortfall <= rest.share + _ROUNDING:
            _give_up(rest.weights[road] / rest.slowdown.scale)
        rest.bits[road >> 6] ^= uint64(coin >= shortfall) << uint64(road & 63)
    return load(rest.word, uint64(0))


@helper
def _evaluate_polynomial(rest: Remainder, count: int) -> None:
    """P at the first `count` values of z, by Horner's rule in 1 − z. They go side by side, so that it vectorises."""
    padded = (count + _ABREAST - 1) // _ABREAST * _ABREAST  # so that no value is left for a slower loop
    for k in range(padded):
        rest.polynomial[k] = 0.0
        rest.power[k] = 1.0
    for term in rest.terms:
        for k in range(padded):
            rest.polynomial[k] = rest.polynomial[k] * (1 - rest.z[k]) + term * rest.power[k]
            rest.power[k] *= rest.z[k]


@numba.njit(_nrt=True)  # an exception that carries a value has to be allocated
def _give_up(weight: float) -> None:
    raise OutOfBounds(weight)
