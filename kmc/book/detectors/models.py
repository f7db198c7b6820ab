"""From a fitted curve to a model whose drivers see the whole ring, and from a model to its source code."""

from ...calibration.curves import DENSITIES as DENSITIES
from ...calibration.curves import KNEE, Fit
from ...calibration.curves import simulated_speed as simulated_speed
from ...kernels import Exponential
from ...model import Model
from ...slowdowns import Knee, Power

CELLS = 1000


def to_model(fit: Fit, decay: float = 0) -> Model:
    """The model of the paper's family or the free slowdown, which follows the fitted curve.

    Only for saved notebooks is there a `decay`, which shortens the drivers' view.
    """
    rate, *shape = fit.values.values()
    return Model(CELLS, Exponential(decay), Knee(*shape) if fit.family is KNEE else Power(*shape), rate=rate)


def source(model: Model | Fit) -> str:
    """An expression for a model with a built-in rule, or for `to_model` of a fit, that needs only `import kmc`."""
    if isinstance(model, Fit):
        model = to_model(model)
    kernel, slowdown = f"kmc.kernels.{model.kernel}", f"kmc.slowdowns.{model.slowdown}"
    arguments = [f"cells={model.cells}", f"kernel={kernel}", f"slowdown={slowdown}", f"rate={model.rate}"]
    lines = "".join(f"    {argument},\n" for argument in arguments)
    return f"kmc.Model(\n{lines})"
