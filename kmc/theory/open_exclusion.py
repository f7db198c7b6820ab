"""The exclusion process on an open road: cars move one cell at a time, with no slowdown."""

import math

import numpy as np

from .. import _checks


def exact_current(cells: int, alpha: float, beta: float) -> float:
    """The steady flow over ω₀, when cars enter the first cell at the rate αω₀ and leave the last at βω₀.

    It is Derrida, Evans, Hakim and Pasquier's ratio Z(M − 1)/Z(M) of two normalising sums; see the chapter `corridor`.
    """
    cells = _checks.whole("cells", cells, 2, _checks.MAX_CELLS)
    alpha = _checks.real("alpha", alpha, zero=False)
    beta = _checks.real("beta", beta, zero=False)
    return math.exp(_log_sum(cells - 1, alpha, beta) - _log_sum(cells, alpha, beta))


def _log_sum(n: int, alpha: float, beta: float) -> float:
    """log Z(n), whose term for p = 1 … n is (p/n) C(2n − 1 − p, n − 1) times Σ 1/(αᵏ βᵖ⁻ᵏ) over k = 0 … p."""
    p = np.arange(1, n + 1)
    log_factorial = np.append(0, np.log(np.arange(1, 2 * n)).cumsum())
    ways = np.log(p / n) + log_factorial[2 * n - 1 - p] - log_factorial[n - 1] - log_factorial[n - p]
    ends = np.logaddexp.accumulate(np.arange(n + 1) * math.log(beta / alpha))[1:] - p * math.log(beta)
    return float(np.logaddexp.reduce(ways + ends))
