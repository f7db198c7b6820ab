"""Averages over a Markov chain in continuous time, given as a sparse matrix of rates. It starts in state 0."""

from itertools import count

import numpy as np
from scipy import sparse, special
from scipy.sparse import csgraph, linalg

from .._progress import Bar
from ._elimination import stationary_ratio


def time_average(rates: sparse.csr_array, values: np.ndarray, duration: float, bar: Bar) -> float:
    """The expected mean of `values` over a duration.

    This is Jensen's uniformisation: step a discrete chain at the rings of a Poisson clock faster than any state's.
    """
    generator = _generator(rates)
    clock = 1.1 * -generator.diagonal().min()
    rings = clock * duration
    if rings == 0:
        return float(values[0])
    step = generator.T.tocsr() / clock
    chances = np.zeros(len(values))
    chances[0] = 1
    total = 0.0
    left = 1.0  # the share of the duration not yet counted
    for taken in count():
        change = step @ chances
        if left * np.abs(change).sum() * min(rings, 1e4) < 1e-11:  # out of time, or settled
            break
        share = special.pdtrc(taken, rings) / rings  # of the duration, spent with this many steps taken
        total += share * (chances @ values)
        left -= share
        chances += change
        bar.advance(share)
    bar.advance(1)
    return float(total + left * (chances @ values))


def long_run_average(rates: sparse.csr_array, values: np.ndarray, bar: Bar) -> float:
    """Average `values` over each closed class of states, then over the chance of ending in each."""
    _, label = csgraph.connected_components(rates, connection="strong")
    sources, targets = rates.nonzero()
    open_classes = label[sources[label[sources] != label[targets]]]
    transient = np.isin(label, open_classes)
    final = np.zeros(len(values))  # the long-run average from each state of a closed class
    for closed in np.unique(label[~transient & (values > 0)]):
        members = np.flatnonzero(label == closed)
        final[members] = _ratio(rates[members][:, members], values[members], np.ones(len(members)), bar)
    outcomes = np.unique(final[~transient])
    if len(outcomes) == 1:
        bar.advance(1)
        return float(outcomes[0])

    # Restart the chain whenever it enters a closed class, and average the outcomes over the restarts.
    endings = rates[transient][:, ~transient]
    ending_rate = endings.sum(axis=1)
    states = np.arange(transient.sum())
    restarts = sparse.csr_array((ending_rate, (states, np.zeros_like(states))), shape=(len(states), len(states)))
    return _ratio(rates[transient][:, transient] + restarts, endings @ final[~transient], ending_rate, bar)


def _generator(rates: sparse.csr_array) -> sparse.csr_array:
    return (rates - sparse.diags_array(rates.sum(axis=1))).tocsr()


def _ratio(rates: sparse.csr_array, top: np.ndarray, bottom: np.ndarray, bar: Bar) -> float:
    """The ratio of two stationary means of an irreducible chain."""
    # States with many moves mix fast, but fill in when eliminated. A few cars on a long ring do the opposite.
    if len(top) > 1000 and rates.nnz > 3 * len(top):
        ratio = _iterate(rates, top, bottom, bar)
        if ratio is not None:
            return ratio
    return stationary_ratio(rates, top, bottom, bar)


def _iterate(rates: sparse.csr_array, top: np.ndarray, bottom: np.ndarray, bar: Bar) -> float | None:
    """Solve Poisson's equation, Qh + ratio × bottom = top, by GMRES. Return None unless the answer is sure."""
    # Fixing h = 0 at the first state frees its column for the ratio.
    matrix = sparse.hstack([bottom[:, None], _generator(rates)[:, 1:]], format="csr")
    scale = sparse.diags_array(1 / np.abs(matrix).max(axis=1).toarray().ravel())
    solution = np.zeros(len(top))
    for _ in range(10):
        solution, failed = linalg.gmres(scale @ matrix, scale @ top, solution, rtol=1e-13, restart=100, maxiter=1)
        bar.advance(0)
        if not failed:
            break
    # Whatever h is, the ratio is off by a stationary mean of the residual over that of `bottom`.
    residual = np.abs(matrix @ solution - top)
    return float(solution[0]) if (residual <= 1e-6 * solution[0] * bottom).all() else None
