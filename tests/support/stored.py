"""The files of format 1, and the model that a stored result describes."""

import math

import kmc
from tests.support import ROOT

STORED = ROOT / "tests" / "releases" / "format_1"


def rebuild(stored):
    names = {**vars(kmc.kernels), **vars(kmc.slowdowns), **stored.attrs, "inf": math.inf}
    kernel, slowdown = eval(stored.kernel, names), eval(stored.slowdown, names)
    settings = {name: stored.attrs[name] for name in ("duration", "burn_in", "seed", "engine")}
    return kmc.Model(stored.cells, kernel, slowdown, stored.jump, stored.rate), settings
