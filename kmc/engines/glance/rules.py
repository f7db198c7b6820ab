"""A slowdown as a mixture of glance rules, and a remainder."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


class Rule(NamedTuple):
    """Take `looks` glances, and go if the number that see a car is from `fewest` to `most`.

    If `fewest` is the larger, the range wraps round: go at `fewest` or more, and at `most` or fewer.
    """

    share: float  # its rate, in units of ω₀/J for each cell
    looks: int
    fewest: int = 0
    most: int = 0

    def ways(self) -> np.ndarray:
        """For each count, in how many ways the glances can give it and let the car go."""
        seen = np.arange(self.looks + 1)
        in_range = (seen - self.fewest) % len(seen) <= (self.most - self.fewest) % len(seen)
        return special.comb(self.looks, seen) * in_range

    def passes(self, z: ArrayLike) -> np.ndarray:
        """The chance that the car goes, if each glance sees a car with probability z."""
        return _evaluate(self.ways(), z)


class Plan(NamedTuple):
    """The rules pass a free car at the rate P(z), and 0 ≤ g − P ≤ `remainder`."""

    rules: tuple[Rule, ...]
    span: float  # a glance sees a car with probability z = w / span
    remainder: float = 0.0  # ε, the share of the ticks that compute w

    @property
    def total(self) -> float:
        """The rate of a cell's clock, in units of ω₀/J."""
        return sum(rule.share for rule in self.rules) + self.remainder

    @property
    def glances(self) -> float:
        """The glances taken for each cell in a time J/ω₀."""
        return sum(rule.share * rule.looks for rule in self.rules)

    def terms(self) -> np.ndarray:
        """The t_k for which P(z) = Σ t_k z^k (1 − z)^(n − k), where n is the most glances of any rule."""
        return _terms(self.rules).copy()

    def polynomial(self, z: ArrayLike) -> np.ndarray:
        """P at each z."""
        return _evaluate(self.terms(), z)


@lru_cache(maxsize=1)  # every task of a sweep asks for the same
def _terms(rules: tuple[Rule, ...]) -> np.ndarray:
    degree = max((rule.looks for rule in rules), default=0)
    terms = np.zeros(degree + 1)
    for rule in rules:
        ignored = degree - rule.looks  # further glances, whatever they see
        terms += rule.share * np.convolve(rule.ways(), special.comb(ignored, np.arange(ignored + 1)))
    return terms


def _evaluate(terms: np.ndarray, z: ArrayLike) -> np.ndarray:
    """Σ terms[k] z^k (1 − z)^(n − k), by Horner's rule in 1 − z."""
    hit = np.asarray(z, float)
    miss = 1 - hit
    value = np.zeros_like(hit)
    power = np.ones_like(hit)
    for term in terms:
        value = value * miss + term * power
        power *= hit
    return value
