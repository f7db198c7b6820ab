"""What a free car sees. Its next J cells are empty, so only the kernel beyond the jump counts."""

import numpy as np

from ..model import Model


def beyond_jump(model: Model) -> np.ndarray:
    """κ_d from d = J + 1 on."""
    return model.kappa[model.jump + 1 :]


def coefficients(model: Model) -> np.ndarray:
    """The share of the weight that a car at each distance 0 … M − 1 supplies: κ_d / M, or 0 up to the jump."""
    padded = np.pad(beyond_jump(model), (model.jump + 1, 0))
    padded /= model.cells
    return padded


def mean_weight(model: Model, density: np.ndarray) -> np.ndarray:
    """The mean weight among independent cells."""
    return density * beyond_jump(model).sum() / model.cells
