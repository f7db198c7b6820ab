"""List-based kinetic Monte Carlo: with a `Constant` kernel, group the cars by how many others they see.

This is the n-fold way of Bortz, Kalos and Lebowitz, as Sun and Tan describe it in their §3.2. The chapter `algorithms`
explains it. It costs O(J log L) an event, whatever the number of cars, and suits a slowdown with a step.
"""

from typing import NamedTuple

import numpy as np

from ..kernels import Constant
from ..model import Model
from .compiled import random
from .compiled.jit import check_cancelled, entry, helper
from .interface import Job, Reports


class Lists(NamedTuple):
    """List n holds the cells of the cars that see n others. It is order[first[n] : first[n + 1]]."""

    order: np.ndarray
    first: np.ndarray
    slot: np.ndarray  # for each occupied cell, its place in `order`
    seen: np.ndarray  # for each occupied cell, its list
    rates: np.ndarray  # the rate of one car in each list
    tree: np.ndarray  # node k is the sum of nodes 2k and 2k + 1; the leaves are the lists' total rates


class State(NamedTuple):
    road: np.ndarray  # uint8 (cells,)
    reach: int
    jump: int
    due: np.ndarray  # (1,) the time of the next event; it is kept over a stop, so stops change nothing
    crossings: np.ndarray  # int64 (1,)
    attempts: np.ndarray  # int64 (1,)
    rng: np.ndarray
    halt: np.ndarray


def objection(model: Model) -> str | None:
    ones = model.kappa[1 : model.reach + 1] == 1
    return None if isinstance(model.kernel, Constant) and ones.all() else "it needs a Constant kernel"


def run(job: Job) -> Reports:
    lists = _sort_into_lists(job.model, job.road)
    state = State(
        road=job.road,
        reach=job.model.reach,
        jump=job.model.jump,
        due=np.zeros(1),
        crossings=np.zeros(1, np.int64),
        attempts=np.zeros(1, np.int64),
        rng=random.single(job.seed),
        halt=job.halt,
    )
    _begin(state, lists)
    for stop in job.stops:
        _advance(state, lists, stop)
        yield state.crossings, int(state.attempts[0])


def _sort_into_lists(model: Model, road: np.ndarray) -> Lists:
    cars = road.nonzero()[0]
    two_laps = np.append(cars, cars + model.cells)
    last_in_sight = np.searchsorted(two_laps, cars + model.reach, "right") - 1
    in_sight = last_in_sight - np.arange(len(cars))
    count = max(min(model.reach + 1, len(cars)), 1)  # of lists

    order = cars[np.argsort(in_sight, kind="stable")]
    first = np.append(0, np.bincount(in_sight, minlength=count).cumsum())
    slot = np.zeros(model.cells, np.int32)
    slot[order] = np.arange(len(cars))
    seen = np.zeros(model.cells, np.int32)
    seen[cars] = in_sight
    rates = model.rate / model.jump * model.slowdown_at(np.arange(count) / model.cells)
    leaves = 1 << (count - 1).bit_length()
    return Lists(order, first, slot, seen, rates, tree=np.zeros(2 * leaves))


@helper
def _retotal(lists: Lists, n: int) -> None:
    """Recompute the nodes above list n from their children, so that the sums cannot drift."""
    node = len(lists.tree) // 2 + n
    lists.tree[node] = (lists.first[n + 1] - lists.first[n]) * lists.rates[n]
    while node > 1:
        node >>= 1
        lists.tree[node] = lists.tree[2 * node] + lists.tree[2 * node + 1]


@helper
def _relist(lists: Lists, cell: int, change: int) -> None:
    """Move a car one list up or down: swap it to that end of its list, and shift the boundary past it."""
    n = lists.seen[cell]
    if change > 0:
        boundary = n + 1
        edge = lists.first[boundary] - 1
    else:
        boundary = n
        edge = lists.first[boundary]
    other = lists.order[edge]
    lists.order[lists.slot[cell]] = other
    lists.slot[other] = lists.slot[cell]
    lists.order[edge] = cell
    lists.slot[cell] = edge
    lists.first[boundary] -= change
    lists.seen[cell] += change
    _retotal(lists, n)
    _retotal(lists, n + change)


@helper
def _choose(lists: Lists, rng: np.ndarray) -> int:
    """Descend the tree to a list, never into a branch of zero rate, and take any of its cars."""
    tree, node = lists.tree, 1
    target = random.uniform(rng) * tree[1]
    while node < len(tree) // 2:
        node *= 2
        if target >= tree[node] and tree[node + 1] > 0:
            target -= tree[node]
            node += 1
    n = node - len(tree) // 2
    return lists.order[lists.first[n] + random.below(rng, lists.first[n + 1] - lists.first[n])]


@helper
def _is_free(state: State, cell: int) -> bool:
    lap = len(state.road)  # here and below, an index from −lap to −1 wraps round, as in Python
    gap = 0
    while gap < state.jump and not state.road[cell + gap + 1 - lap]:
        gap += 1
    return gap == state.jump


@helper
def _move(state: State, lists: Lists, cell: int) -> None:
    road, reach, jump = state.road, state.reach, state.jump
    lap = len(road)
    for distance in range(max(reach - jump, 0) + 1, reach + 1):  # cars that lose sight of the mover
        if road[cell - distance]:
            _relist(lists, (cell - distance) % lap, -1)
    for distance in range(reach + 1, min(reach + jump + 1, lap)):  # cars that come into its sight
        if road[cell + distance - lap]:
            _relist(lists, cell, 1)
    target = (cell + jump) % lap
    if target < cell:
        state.crossings[0] += 1
    road[cell] = 0
    road[target] = 1
    lists.slot[target] = lists.slot[cell]
    lists.seen[target] = lists.seen[cell]
    lists.order[lists.slot[cell]] = target


@entry
def _begin(state: State, lists: Lists) -> None:
    for n in range(len(lists.rates)):
        _retotal(lists, n)
    state.due[0] = random.wait(state.rng, lists.tree[1])


@entry
def _advance(state: State, lists: Lists, stop: float) -> None:
    while state.due[0] < stop:
        check_cancelled(state.halt)
        cell = _choose(lists, state.rng)
        state.attempts[0] += 1
        if _is_free(state, cell):
            _move(state, lists, cell)
        state.due[0] += random.wait(state.rng, lists.tree[1])
