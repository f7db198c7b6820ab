"""This project's engine: in place of computing w, glance at random cells, on up to 128 roads at once.

It combines thinning, a Bernoulli factory and multi-spin coding, and the chapter `glance` explains it.

Every cell has a clock. When it rings, a car there moves if the next J cells are empty and the glances allow it.
They are drawn so that it moves at exactly the rate (ω₀/J) g(w). O(J + glances) a tick, and it runs every model.

`plan` turns a slowdown into `rules`, with `fit` and `probes` where there is no closed form. `block` draws ticks ahead
of use, from `alias` tables. `veto` or `counting` applies them to the `words` that hold the roads, and `remainder`
makes up what the rules leave out.
"""

from .engine import run
from .plan import CHEAPEST_FITTED, FITTING, closed_form, cost, prepare

__all__ = ["CHEAPEST_FITTED", "FITTING", "closed_form", "cost", "prepare", "run"]
