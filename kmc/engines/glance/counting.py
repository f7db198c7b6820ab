"""Ticks whose rule is to count the cars seen, and to go if the count lies in a range. They serve any slowdown.

Every road has its own count. It is held in six words, one for each binary digit, so that adding to it and
comparing it are still pure logic on all the roads at once.
"""

import numpy as np
from numpy import uint64

from ..compiled.jit import entry, helper, unlikely
from ..compiled.roads import WIDTHS
from . import remainder, words
from .block import Block, take
from .rules import Plan
from .tick import Roads, free_cars, glance, move
from .words import Word, load

DIGITS = 6
GROUP = 4  # glances added at once; every rule takes a multiple of this

Count = tuple[Word, ...]  # its binary digits, from the lowest


def digits(plan: Plan, width: int) -> np.ndarray:
    """For each rule, the digits of two numbers, as words that are the same on all the roads.

    The count starts from the first, −fewest. It is then in range if it ends at or below the second, most − fewest.
    All this is modulo 64, so the one comparison also serves a range that wraps round.
    """
    numbers = np.array([(-rule.fewest, rule.most - rule.fewest) for rule in plan.rules], int)
    bits = (numbers.reshape(-1, 1) >> np.arange(DIGITS)) & 1
    rows = np.repeat(255 * bits.reshape(-1, 1), width, axis=1)
    return words.view(rows.astype(np.uint8))


@helper
def _number(table: np.ndarray, row: uint64) -> Count:
    first = row * uint64(DIGITS)
    return (
        load(table, first),
        load(table, first + uint64(1)),
        load(table, first + uint64(2)),
        load(table, first + uint64(3)),
        load(table, first + uint64(4)),
        load(table, first + uint64(5)),
    )


@helper
def _add_three(a: Word, b: Word, c: Word) -> tuple[Word, Word]:
    """The digit and the carry of a + b + c."""
    odd = b ^ c
    return a ^ odd, (b & c) | (a & odd)


@helper
def _add_group(count: Count, roads: Roads, cell: uint64, distances: np.ndarray, first: uint64) -> Count:
    """Add the cars seen by the next four glances."""
    a = glance(roads, cell, distances[first])
    b = glance(roads, cell, distances[first + uint64(1)])
    c = glance(roads, cell, distances[first + uint64(2)])
    d = glance(roads, cell, distances[first + uint64(3)])
    ones, twos, fours, eights, sixteens, top = count
    ones, first_two = _add_three(ones, a, b)
    ones, second_two = _add_three(ones, c, d)
    twos, four = _add_three(twos, first_two, second_two)
    eight = fours & four
    sixteen = eights & eight
    return ones, twos, fours ^ four, eights ^ eight, sixteens ^ sixteen, top ^ (sixteens & sixteen)


@helper
def _exceeds(count: Count, limit: Count) -> Word:
    """The roads whose count is above the limit. The highest digit in which the two differ decides."""
    above = count[0] & ~limit[0]
    for digit in range(1, DIGITS):
        differs = count[digit] ^ limit[digit]
        above = (differs & count[digit]) | (~differs & above)
    return above


def _advance(roads: Roads, block: Block, table: np.ndarray, rest: remainder.Remainder, count: int) -> None:
    """Apply `count` ticks. `table` is from `digits`."""
    jump = uint64(roads.jump)
    while count > 0:
        first, end, taken = take(block, len(roads.cells), count, roads.halt)
        used = uint64(block.cursor[1])
        upcoming = uint64(block.cells[first])
        for tick in range(first, end):
            cell, upcoming = upcoming, uint64(block.cells[tick + uint64(1)])
            rule = uint64(block.rules[tick])
            looks = uint64(block.looks[rule])
            if cell < uint64(len(roads.cells)):
                free = free_cars(roads, cell, jump)
                if unlikely(looks == 0):
                    movers = remainder.accepted(rest, roads, cell, free)
                else:
                    seen = _number(table, uint64(2) * rule)
                    for look in range(used, used + looks, uint64(GROUP)):
                        seen = _add_group(seen, roads, cell, block.distances, look)
                    movers = free & ~_exceeds(seen, _number(table, uint64(2) * rule + uint64(1)))
                move(roads, cell, jump, movers)
            used += looks
        block.cursor[1] = used
        count -= taken


ADVANCE = {width: entry(_advance, f"_{width}") for width in WIDTHS}
