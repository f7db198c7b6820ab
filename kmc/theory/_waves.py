"""Small waves on uniform traffic, under the mesoscopic ODE. Wave n has the wave number k = 2πn/M."""

from typing import NamedTuple

import numpy as np

from ..model import Model
from . import _kernel

_CHUNK = 2**17  # waves worked on at once, to bound the memory
_FEW = 4096  # more waves than this are pooled


class Waves(NamedTuple):
    """The waves with n = 1 … M/2, or pools of them."""

    potential: np.ndarray  # U(k)
    multiplicity: np.ndarray  # how many of the ring's M − 1 waves each entry stands for
    terms: np.ndarray  # (term, wave): multiplicity × each of Re B, |B|², Re K, Re B̄K and |K|²


def each(model: Model) -> Waves:
    """Every wave, in order."""
    spectrum = _spectrum(model)
    return _waves(model, spectrum, np.arange(1, len(spectrum)))


def pooled(model: Model) -> Waves:
    """The waves in few entries. A wave's strength depends on its potential alone, so like waves can be merged."""
    if model.cells // 2 <= _FEW:
        return each(model)
    spectrum = _spectrum(model)
    parts = []
    for first in range(1, len(spectrum), _CHUNK):
        numbers = np.arange(first, min(first + _CHUNK, len(spectrum)))
        parts.append(_pool(_waves(model, spectrum, numbers)))
    potentials, counts, terms = zip(*parts, strict=True)
    return _pool(Waves(np.hstack(potentials), np.hstack(counts), np.hstack(terms)))


def _spectrum(model: Model) -> np.ndarray:
    """K(k) = Σ κ_d exp(ikd) / M over d > J: how a wave changes the weight that a free car sees."""
    spectrum = np.fft.rfft(_kernel.coefficients(model))
    return np.conjugate(spectrum, out=spectrum)


def _waves(model: Model, spectrum: np.ndarray, numbers: np.ndarray) -> Waves:
    cells, jump = model.cells, model.jump
    k = 2 * np.pi * numbers / cells
    kernel = spectrum[numbers]
    # B(k) = Σ exp(ikj) over j = 1 … J: how a wave changes the cells that a car needs empty.
    block = np.exp(0.5j * k * (jump + 1)) * np.sin(k * jump / 2) / np.sin(k / 2)

    # The ODE lets patterns that repeat every J cells grow, though no jump can change one. So a wave shorter
    # than two jumps is left as it is among independent cells.
    long = 2 * jump * numbers <= cells
    potential = np.zeros(len(numbers))
    potential[long] = kernel.real[long] - kernel.imag[long] / np.tan(k[long] * jump / 2)

    count = np.where(2 * numbers == cells, 1.0, 2.0)  # wave M − n mirrors wave n
    terms = [block.real, np.abs(block) ** 2, kernel.real, (block.conj() * kernel).real, np.abs(kernel) ** 2]
    return Waves(potential, count, count * np.array(terms))


def _pool(waves: Waves) -> Waves:
    """Merge the waves whose potentials agree to about one part in a thousand."""
    mantissa, exponent = np.frexp(waves.potential)
    rounded = np.ldexp(np.round(1024 * mantissa), exponent)
    _, pool = np.unique(rounded, return_inverse=True)
    count = np.bincount(pool, waves.multiplicity)
    potential = np.bincount(pool, waves.multiplicity * waves.potential) / count
    terms = [np.bincount(pool, term) for term in waves.terms]
    return Waves(potential, count, np.array(terms))
