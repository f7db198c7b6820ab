"""The master equation of a short open road whose lines are endless. It takes only the rule from kmc."""

import numpy as np
from scipy import sparse
from scipy.sparse import linalg


class OpenRoad:
    """State s has a car in cell i if bit i of s is set. Entrances are {cell: rate}, and exits {cell: share}."""

    def __init__(self, model, entrances, zones=(), exits=None):
        cells, jump = model.cells, model.jump
        factor = np.ones(cells + jump)
        for first, end, value in zones:
            factor[first:end] = np.minimum(factor[first:end], value)
        self.occupancy = (np.arange(2**cells)[:, None] >> np.arange(cells)) & 1
        self.passing = np.zeros((2**cells, cells))  # the rate at which cars go beyond each cell
        rates = sparse.dok_array((2**cells, 2**cells))
        for state, road in enumerate(self.occupancy):
            for cell, rate in entrances.items():
                if not road[cell]:
                    rates[state, state + 2**cell] += rate
            for cell in np.flatnonzero(road):
                if road[cell + 1 : cell + jump + 1].any():
                    continue
                weight = road[cell:] @ model.kappa[: cells - cell] / cells
                rate = model.rate / jump * float(model.slowdown(weight)) * factor[cell : cell + jump].min()
                for crossed in range(cell, min(cell + jump, cells)):
                    share = (exits or {}).get(crossed, 0)
                    rates[state, state - 2**cell] += rate * share
                    rate *= 1 - share
                    self.passing[state, crossed] += rate
                rates[state, state - 2**cell + (2 ** (cell + jump) if cell + jump < cells else 0)] += rate
        self.forward = (rates - sparse.diags_array(rates.sum(axis=1))).T.tocsc()

    def stationary(self):
        equations = self.forward.toarray()
        equations[0] = 1
        return np.linalg.solve(equations, np.eye(len(equations))[0])

    def evolve(self, chances, seconds):
        """The chances after this long, and the mean time spent in each state meanwhile."""
        size = len(chances)
        both = sparse.block_array([[self.forward, None], [sparse.eye_array(size), sparse.csc_array((size, size))]])
        return np.split(linalg.expm_multiply(seconds * both.tocsc(), np.append(chances, np.zeros(size))), 2)
