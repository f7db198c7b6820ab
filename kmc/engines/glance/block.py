"""Drawing ticks, a block at a time. Nothing that is drawn depends on the roads."""

from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from ...model import Model
from ..compiled import random
from ..compiled.jit import check_cancelled, helper, never_inline
from ..kernel import beyond_jump
from . import alias, simd, triangle
from .plan import visible_mass
from .rules import Plan

SIZE = 1024  # ticks drawn ahead of use, few enough to stay in the first-level cache
_WORDS = 512  # 32-bit words made at once


class Block(NamedTuple):
    """A block of ticks, and what it takes to draw the next."""

    cells: np.ndarray  # uint32: where each tick falls; the length of the ring stands for nowhere
    rules: np.ndarray  # uint32: the rule of each tick
    distances: np.ndarray  # uint32: d − 1 for the glances of all the ticks, end to end
    cursor: np.ndarray  # the next tick and the next glance, kept over a stop
    looks: np.ndarray  # uint32: the glances that each rule takes
    looks_as_numbered: bool  # whether rule n takes n glances
    rule_table: alias.Table
    distance_table: alias.Table
    distance_shape: triangle.Triangle  # used in place of that table, where it can be
    rng: np.ndarray
    words: np.ndarray  # uint64, scratch space


def empty(model: Model, plan: Plan, seed: np.random.SeedSequence) -> Block:
    """A block with no ticks left in it."""
    for_rules, for_distances = seed.spawn(2)
    shares = [rule.share for rule in plan.rules]
    looks = [rule.looks for rule in plan.rules]
    if plan.remainder:  # the last rule
        shares.append(plan.remainder)
        looks.append(0)
    return Block(
        cells=np.zeros(SIZE + 1, uint32),
        rules=np.zeros(SIZE, uint32),
        distances=np.zeros(SIZE * max(looks) + simd.WIDTH, uint32),
        cursor=np.array([SIZE, 0]),
        looks=np.array(looks, uint32),
        looks_as_numbered=looks == list(range(len(looks))),
        rule_table=alias.table(np.array(shares), for_rules),
        distance_table=alias.table(_distance_masses(model, plan.span), for_distances),
        distance_shape=triangle.triangle(model) if plan.span == visible_mass(model) else triangle.NONE,
        rng=random.streams(seed),
        words=np.empty(_WORDS // 2, uint64),
    )


def _distance_masses(model: Model, span: float) -> np.ndarray:
    """For d = 1, 2, …, such that a free car's glance sees a car with probability w / span."""
    masses = np.zeros(max(model.reach, 1))
    masses[model.jump :] = beyond_jump(model.kappa[: model.reach + 1], model.jump)
    masses /= model.cells
    if masses.sum() > 0:
        masses[0] = max(span - masses.sum(), 0)  # the spare mass looks at the next cell, which is empty
    else:
        masses[0] = 1
    return masses


def clock_factor(cells: int) -> float:
    """Each cell owns ⌊2³²/M⌋ of the 2³² draws and the rest hit nothing, so the clock runs this much faster."""
    return 2**32 / (2**32 // cells * cells)


@helper
def refill(block: Block, lap: int) -> None:
    never_inline()
    _draw_cells(block, uint32(lap))
    needed = SIZE * block.looks[0]
    if len(block.looks) > 1:
        _draw(block, block.rule_table, block.rules, SIZE)
        needed = 0
        for tick in range(SIZE):  # without the look-up, this vectorises
            needed += block.rules[tick] if block.looks_as_numbered else block.looks[block.rules[tick]]
    if block.distance_shape.numbers:
        for first in range(0, needed, _WORDS):
            random.fill(block.rng, block.words, len(block.words))
            words = block.words.view(uint32)
            triangle.draw(block.distance_shape, words, block.distances[first:], block.distance_table.rng)
    else:
        _draw(block, block.distance_table, block.distances, needed)
    block.cursor[0] = 0
    block.cursor[1] = 0


@helper
def _draw_cells(block: Block, lap: uint32) -> None:
    """Lemire's method. A draw that it rejects is not repeated: it becomes a tick off the road."""
    words = block.words.view(uint32)
    rejected = uint32(2**32 % lap)
    for first in range(0, SIZE, _WORDS):
        random.fill(block.rng, block.words, len(block.words))
        cells = block.cells[first:]
        for k in range(len(words)):
            product = uint64(words[k]) * uint64(lap)
            cells[k] = uint32(product >> uint64(32)) if uint32(product) >= rejected else lap


@helper
def _draw(block: Block, table: alias.Table, outcomes: np.ndarray, count: int) -> None:
    for first in range(0, count, _WORDS):
        random.fill(block.rng, block.words, len(block.words))
        wanted = (count - first + alias.CHUNK - 1) // alias.CHUNK * alias.CHUNK
        alias.draw(table, block.words.view(uint32)[:wanted], outcomes[first:])


@helper
def take(block: Block, lap: int, wanted: int, halt: np.ndarray) -> tuple[uint64, uint64, int]:
    """Hand out up to `wanted` ticks: the first, the one after the last, and their number."""
    check_cancelled(halt)
    if block.cursor[0] == SIZE:
        refill(block, lap)
    first = block.cursor[0]
    taken = min(wanted, SIZE - first)
    block.cursor[0] += taken
    return uint64(first), uint64(first + taken), taken
