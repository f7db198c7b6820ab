"""The roads of the chapter `own_road`: every combination of a reader's kernels, slowdowns and jumps."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from ..model import Model
from ..plots import labels, style

MOST_COLUMNS = 4
_OTHERS = {"kernel": "other_kernels", "slowdown": "other_slowdowns", "jump": "other_jumps"}


def models(parameters: Mapping[str, Any]) -> list[Model]:
    """Each road once, beginning with that of `kernel`, `slowdown` and `jump`. They must fit in one figure."""
    choices = [enumerate([parameters[name], *parameters[others]]) for name, others in _OTHERS.items()]
    roads = []
    for combination in product(*choices):
        places, (kernel, slowdown, jump) = zip(*combination, strict=True)
        try:
            roads.append(Model(parameters["cells"], kernel, slowdown, jump, parameters["rate"]))
        except (TypeError, ValueError) as error:
            to_blame = " or ".join(others for others, place in zip(_OTHERS.values(), places, strict=True) if place)
            if to_blame:
                raise ValueError(f"{to_blame} has a value that this road cannot take: {error}") from error
            raise
    roads = list(dict.fromkeys(roads))

    in_a_panel = max(len(labels.values(roads, name)) for name in _OTHERS)
    if in_a_panel > len(style.COLOURS) or len(roads) > MOST_COLUMNS * in_a_panel:
        given = " and ".join(others for others in _OTHERS.values() if parameters[others])
        raise ValueError(
            f"{given} would make {len(roads) // in_a_panel} × {in_a_panel} curves, and a figure shows at most "
            f"{MOST_COLUMNS} columns of {len(style.COLOURS)}. Share them among several runs."
        )
    return roads
