"""Running a plan: the clock, and the loop that suits its rules."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..compiled import roads
from ..interface import Job, PlanFailed, Reports
from . import block, counting, remainder, simd, veto, words
from .rules import Plan
from .tick import Roads


def run(job: Job) -> Reports:
    model, plan = job.model, job.plan
    crossings = np.zeros(roads.capacity(job.roads), np.int64)
    advance = _loop(job, plan, Roads(words.view(job.roads), model.jump, crossings, job.halt))
    ticks_per_second = model.cells * model.rate / model.jump * plan.total * block.clock_factor(model.cells)
    attempts = 0
    for count in job.ticks(ticks_per_second):
        try:
            advance(count)
        except remainder.OutOfBounds as error:
            raise PlanFailed(
                f"slowdown has a feature at w = {error.args[0]!r} that is too narrow for the glance engine to have "
                "seen. engine='metropolis' runs it exactly."
            ) from None
        attempts += count
        yield crossings, attempts


def _loop(job: Job, plan: Plan, state: Roads) -> Callable[[int], None]:
    """The function that applies a number of ticks."""
    width = job.roads.shape[1]
    for_ticks, for_remainder = job.seed.spawn(2)
    ticks = block.empty(job.model, plan, for_ticks)
    if plan.remainder:
        rest = remainder.prepare(job, plan, for_remainder)
        return partial(counting.ADVANCE[width], state, ticks, counting.digits(plan, width), rest)
    if len(plan.rules) == 1:
        return partial(veto.ADVANCE_FIXED[width], state, ticks)
    targets = np.empty(block.SIZE * simd.WIDTH, np.uint32)
    return partial(veto.ADVANCE_RANDOM[width], state, ticks, targets)
