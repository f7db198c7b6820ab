"""Walker's alias method: one random word and one look-up draw from any finite distribution.

The chapter `glance` draws one, and the tables are built as Vose builds them.

The low bits of the word propose an outcome and select its entry. If the word's high bits fall below the
entry's, the proposal stands; if not, the entry's low bits are XORed into it, giving its alias.

A distribution is split exactly in two. Nearly all of it goes into a quick table, which takes 32-bit words and is
short enough to stay in the cache. Each of its columns is a run of 2^shift neighbouring outcomes, and holds the mass
that they have in common, rounded down to what the word can resolve. Two more columns come last. One is for outcome
0, which may tower over its run. The other stands for all that is left over, which has a full table of its own with
64-bit words.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy import uint32, uint64

from ..compiled import random
from ..compiled.jit import entry, helper
from .simd import at_least

_RUNS = 2046  # the most in a quick table
CHUNK = 64  # outcomes searched at once for the last column


class Table(NamedTuple):
    quick: np.ndarray  # uint32
    shift: int
    rest: np.ndarray  # uint64
    rng: np.ndarray  # for draws from `rest`


def table(masses: np.ndarray, seed: np.random.SeedSequence) -> Table:
    """Build the table that draws index i with probability proportional to masses[i]."""
    rest = np.zeros(_power_of_two(len(masses)))
    np.divide(masses, masses.sum(), out=rest[: len(masses)])
    shift, least = _best_runs(rest)
    words = np.floor(least * 2**32)  # how many of the 32-bit words each outcome of a run gets
    runs = rest.reshape(-1, 1 << shift)[: len(words)]
    runs -= words[:, None] / 2**32
    first_alone = np.floor(rest[0] * (2**32 >> shift))
    rest[0] -= first_alone / (2**32 >> shift)

    used = np.flatnonzero(words).max(initial=0) + 1
    columns = np.zeros(_power_of_two(used + 2))
    columns[:used] = words[:used]
    columns[-2] = first_alone
    columns[-1] = (2**32 >> shift) - columns.sum()
    quick = _entries(columns, shift, 32).astype(uint32)
    return Table(quick, shift, _entries(rest, 0, 64), random.single(seed))


def _power_of_two(least: int) -> int:
    return 1 << int(least - 1).bit_length()


def _best_runs(chances: np.ndarray) -> tuple[int, np.ndarray]:
    """The shift at which the quick table holds the most, and the least chance in each of its runs."""
    options = [chances[:_RUNS]]
    while len(chances) > _RUNS:
        chances = np.minimum(chances[::2], chances[1::2])
        options.append(chances[:_RUNS].copy())
    # Outcome 0 is left out of the comparison, since it is held either way.
    held = [np.floor(least * 2**32).sum() * 2**shift - least[0] * 2**32 for shift, least in enumerate(options)]
    shift = int(np.argmax(held))
    return shift, options[shift]


def _entries(masses: np.ndarray, shift: int, bits: int) -> np.ndarray:
    """The entries for 2^k masses, which it overwrites."""
    masses /= masses.sum() or 1
    masses *= len(masses)
    entries = np.zeros(len(masses), uint64)  # until it is topped up, an entry is its own alias
    _level(masses, entries, np.empty(len(masses), np.int32), shift, 2.0**bits)
    return entries


@entry
def _level(heights: np.ndarray, entries: np.ndarray, stacks: np.ndarray, shift: int, words: float) -> None:
    """Vose's construction: top up each column shorter than 1 from a taller one."""
    size = len(heights)
    low_bits = uint64((size << shift) - 1)
    short, tall = 0, size  # two stacks, growing towards each other
    for i in range(size):
        if heights[i] < 1:
            stacks[short] = i
            short += 1
        else:
            tall -= 1
            stacks[tall] = i
    while short > 0 and tall < size:
        taker, giver = stacks[short - 1], stacks[tall]
        threshold = uint64(heights[taker] * words) & ~low_bits
        entries[taker] = threshold | uint64((taker ^ giver) << shift)
        heights[giver] = (heights[giver] - 1) + heights[taker]
        if heights[giver] < 1:
            stacks[short - 1] = giver
            tall += 1
        else:
            short -= 1


@helper
def draw(table: Table, words: np.ndarray, outcomes: np.ndarray) -> None:
    """Turn each random uint32 into an outcome. Their number must be a multiple of `CHUNK`."""
    shift = uint32(table.shift & 31)
    low = uint32((len(table.quick) << table.shift) - 1)
    if shift:
        for k in range(len(words)):
            outcomes[k] = table.quick[uint32(words[k] & low) >> shift]
    else:
        for k in range(len(words)):
            outcomes[k] = table.quick[words[k] & low]
    last_column = uint32((len(table.quick) - 1) << table.shift)
    first_alone = uint32((len(table.quick) - 2) << table.shift)
    largest = uint32(0)
    for k in range(len(words)):  # apart from the look-ups, this pass vectorises
        stands = uint32(words[k] | low) < outcomes[k]
        outcome = uint32((words[k] if stands else uint32(words[k] ^ outcomes[k])) & low)
        outcomes[k] = uint32(0) if uint32(outcome & last_column) == first_alone else outcome
        largest = max(largest, outcome)
    if largest >= last_column:
        _redraw(table, outcomes, len(words), last_column)


@helper
def _redraw(table: Table, outcomes: np.ndarray, count: int, last_column: uint32) -> None:
    """Replace each outcome of the last column by a draw from the rest."""
    low = uint64(len(table.rest) - 1)
    for first in range(0, count, CHUNK):
        found = at_least(outcomes, first, last_column)
        while found:
            word = random.word(table.rng)
            chosen = table.rest[word & low]
            outcomes[uint64(first) + trailing_zeros(found)] = (word if (word | low) < chosen else word ^ chosen) & low
            found &= found - uint64(1)  # clears the lowest bit
