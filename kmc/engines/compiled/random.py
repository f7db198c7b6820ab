"""Random numbers inside compiled loops: Doty-Humphrey's SFC64, word for word as NumPy produces it."""

import math

import numpy as np
from numpy import uint32, uint64

from .jit import entry, helper

STREAMS = 64  # independent generators that `fill` steps side by side, so that the loop vectorises
_STEPS = 4  # outputs taken from a stream while its state is in registers
BATCH = STREAMS * _STEPS


@helper
def _step(a: uint64, b: uint64, c: uint64, counter: uint64) -> tuple[uint64, ...]:
    word = a + b + counter
    turned = (c << uint64(24)) | (c >> uint64(40))
    return word, b ^ (b >> uint64(11)), c + (c << uint64(3)), turned + word, counter + uint64(1)


def single(seed: np.random.SeedSequence) -> np.ndarray:
    """The state of one generator, for `word`, `uniform`, `wait` and `below`."""
    return np.random.SFC64(seed).state["state"]["state"]


@helper
def word(state: np.ndarray) -> uint64:
    result, state[0], state[1], state[2], state[3] = _step(state[0], state[1], state[2], state[3])
    return result


@helper
def branch(key: np.ndarray, label: int, state: np.ndarray) -> None:
    """Set `state` to a generator of its own for each `label`, derived from the state `key`."""
    for k in range(len(state)):
        state[k] = key[k]
    state[0] ^= uint64(label)
    for _ in range(24):  # twice the rounds that SFC64 takes to pull neighbouring seeds apart
        word(state)


@helper
def uniform(state: np.ndarray) -> float:
    """A float in [0, 1)."""
    return np.int64(word(state) >> uint64(11)) * 2.0**-53


@helper
def wait(state: np.ndarray, rate: float) -> float:
    """An exponential time at this rate. At a rate of zero it is infinite, and nothing is drawn."""
    if rate > 0:
        return -math.log(1 - uniform(state)) / rate
    return math.inf


@helper
def below(state: np.ndarray, count: int) -> np.int64:
    """An integer in [0, count), without bias, by Lemire's multiply and reject."""
    while True:
        product = (word(state) >> uint64(32)) * uint64(count)
        if uint32(product) >= count or uint32(product) >= 2**32 % count:
            return np.int64(product >> uint64(32))


def streams(seed: np.random.SeedSequence) -> np.ndarray:
    """The states of `STREAMS` generators, for `fill`: four rows of `STREAMS` words, laid end to end."""
    state = np.ones(4 * STREAMS, uint64)
    state[: 3 * STREAMS] = seed.generate_state(3 * STREAMS, uint64)
    _warm_up(state, np.empty(12 * STREAMS, uint64))  # SFC64's seeding discards twelve outputs
    return state


@helper
def fill(state: np.ndarray, words: np.ndarray, count: int) -> None:
    """Write `count` words, a multiple of `BATCH`. Word k comes from stream k mod `STREAMS`."""
    for first in range(0, count, BATCH):
        batch = words[first:]
        for stream in range(STREAMS):
            a = state[stream]
            b = state[STREAMS + stream]
            c = state[2 * STREAMS + stream]
            counter = state[3 * STREAMS + stream]
            for step in range(_STEPS):
                batch[step * STREAMS + stream], a, b, c, counter = _step(a, b, c, counter)
            state[stream] = a
            state[STREAMS + stream] = b
            state[2 * STREAMS + stream] = c
            state[3 * STREAMS + stream] = counter


@entry
def _warm_up(state: np.ndarray, words: np.ndarray) -> None:
    fill(state, words, len(words))
