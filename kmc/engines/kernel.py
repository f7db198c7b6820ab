"""The kernel as the engines hold it, and the weights that it can give a free car."""

import math
from collections.abc import Iterator

import numpy as np

from ..model import Model

MOST_SUMS = 2**15


def fixed_point(model: Model) -> tuple[np.ndarray, float]:
    """The kernel as 62-bit integers, and the scale by which a sum of them is divided to give w.

    That is finer than a float can resolve the kernel's sum. Integer sums do not depend on their order, so a weight
    updated a billion times still equals the one recomputed.
    """
    _, bits_in_sum = math.frexp(model.kappa.sum())
    unit = 2.0 ** min(62 - bits_in_sum, 900)  # the cap keeps the scale finite for a minute kernel
    kappa = np.empty(model.cells, np.int64)
    np.rint(model.kappa * unit, out=kappa, casting="unsafe")
    return kappa, unit * model.cells


def beyond_jump(kappa: np.ndarray, jump: int) -> np.ndarray:
    """κ_d from d = J + 1 on. A car can move only if the J cells before those are empty, so it sees no others."""
    return kappa[jump + 1 :]


def likely_weights(model: Model) -> np.ndarray:
    """The weights on which the ring may dwell, rounded just as the engines round them."""
    kappa, scale = fixed_point(model)
    visible = beyond_jump(kappa, model.jump)
    return _likely_sums(visible[visible > 0]) / scale


def _likely_sums(entries: np.ndarray) -> np.ndarray:
    """All the sums of some of the entries if those are few, and otherwise the ones that can recur most often."""
    if len(entries) == 0:
        return entries
    if entries.min() == entries.max():
        return entries[0] * np.arange(len(entries) + 1)
    largest = entries if len(entries) <= MOST_SUMS else np.partition(entries, -MOST_SUMS)[-MOST_SUMS:]
    # A nearly flat kernel keeps to multiples of its mean, and a lone car ahead weighs one entry.
    multiples = entries.sum() // len(entries) * np.arange(len(largest) + 1)
    return np.concatenate([_subset_sums(_bundles(largest)), multiples, largest])


def _bundles(entries: np.ndarray) -> Iterator[int]:
    """The entries from the largest down, with equal ones in bundles of 1, 2, 4, …, which can make up any number."""
    values, counts = np.unique(entries, return_counts=True)
    for value, left in zip(values[::-1].tolist(), counts[::-1].tolist(), strict=True):
        size = 1
        while left > 0:
            yield value * min(size, left)
            left -= size
            size *= 2


def _subset_sums(entries: Iterator[int]) -> np.ndarray:
    """The sums of any of the first entries, for as many entries as keep them few."""
    sums = np.zeros(1, np.int64)
    for entry in entries:
        more = np.sort(np.append(sums, sums + entry), kind="stable")
        distinct = np.append(True, np.diff(more) > 2**14)  # closer sums differ only by rounding
        if distinct.sum() > MOST_SUMS or distinct.sum() == len(sums):
            break
        sums = more[distinct]
    return sums
