"""Whole figures of fundamental diagrams: which curve goes in which panel, and with which theory."""

from collections.abc import Sequence
from typing import Any

from matplotlib import rcParams
from matplotlib.figure import Figure

from ..kernels import Exponential
from ..model import Model
from . import labels, style
from .curves import CLOSURE, FAR, NEAR, PAIRS, PDE, Curves, formula, means, on_all_three, triptych


def diagrams(curves: Curves, compare: str | None = None, *, checks: Curves | None = None, pairs: bool = True) -> Figure:
    """The three fundamental diagrams of each model's sweep, with standard errors and theory.

    The models may be any, and each curve is labelled by what sets it apart. By default the panels stand in a row, and
    the theory is `closure_velocity` and `pair_velocity`. `compare` may be "decay", for a column to each jump, or
    "jump", for a column to each kernel: the layouts of Sun and Tan's Figures 3 and 5. Those show the paper's limits
    for an exponential kernel, and `pde_velocity` for any other. `checks` holds further sweeps of the same models,
    which are drawn as open rings. Without `pairs`, only the paper's theory is drawn.
    """
    across = {None: [], "decay": ["jump"], "jump": ["kernel"]}
    if compare not in tuple(across):
        raise ValueError(f"compare must be None, 'decay' or 'jump', got {compare!r}")
    theories = {model: [name for name in _formulas(model, compare) if pairs or name != PAIRS] for model in curves}
    figure, places = _draw(curves, theories, across[compare], "kernel" if compare == "decay" else compare)
    for model, check in (checks or {}).items():
        ring = {"ls": "none", "marker": "o", "ms": 6.5, "mfc": "none", "mec": rcParams["text.color"], "mew": 0.7}
        on_all_three(places[model], check.density, *means(check), label=check.engine, zorder=1.5, **ring)
    return _with_legend(figure)


def family(curves: Curves) -> Figure:
    """The `diagrams` with the PDE's flux, and for a lone curve the other theories too.

    The setting with the most values varies within a panel, and each combination of the others has a column.
    """
    across = labels.differing(curves)
    if across:
        across.remove(max(across, key=lambda setting: len(labels.values(curves, setting))))
    theories = dict.fromkeys(curves, [PDE] if len(curves) > 1 else [CLOSURE, PAIRS, PDE])
    figure, _ = _draw(curves, theories, across, None)
    return _with_legend(figure)


def _with_legend(figure: Figure) -> Figure:
    longest = max(len(str(line.get_label())) for ax in figure.axes for line in ax.lines)
    entry = rcParams["font.size"] * (0.55 * longest + 4) / 72  # inches, with its marker and the gap beside it
    style.legend(figure, min(4, max(1, int(figure.get_figwidth() / entry))))
    for handle in figure.legends[0].get_lines():
        if handle.get_label() == PDE:  # it stands for the lines of every colour
            handle.set_color(rcParams["text.color"])
    return figure


def _draw(
    curves: Curves, theories: dict[Model, list[str]], across: Sequence[str], within: str | None
) -> tuple[Figure, dict[Model, Any]]:
    """The figure, and the three axes of each model. With nothing `across`, they stand in a row."""
    titles = {model: labels.label(model, curves, *across) for model in curves}
    columns = list(dict.fromkeys(titles.values()))
    figure, axes = style.panels(3, len(columns), height=3.1, sharey="row") if across else style.panels(1, 3)
    grid = axes.reshape(3, len(columns))
    places = {model: grid[:, columns.index(titles[model])] for model in curves}

    told_by = [name for name in labels.SETTINGS if name in (within, *labels.differing(curves)) and name not in across]
    names = {model: labels.label(model, curves, *told_by) or "simulation" for model in curves}
    looks = _looks(names, told_by)
    for model, curve in curves.items():
        layer = 3 - list(looks).index(names[model]) / len(looks)  # the first on top, where its neighbour would hide it
        triptych(places[model], curve, label=names[model], zorder=layer, **looks[names[model]])
    for model in curves:
        for name in theories[model]:
            # The PDE can miss so far that its line lies on another curve, so it takes the colour of its own.
            colour = looks[names[model]]["color"] if name == PDE and len(looks) > 1 else None
            formula(places[model], model, name, colour)

    for place, ax in enumerate(axes if across else ()):
        style.title(ax, f"({chr(ord('a') + place % 26)}) {columns[place % len(columns)]}".replace("), ", "),\n"))
    for ax in grid[2, 1:]:
        ax.sharex(grid[2, 0])
        ax.autoscale()
    for ax in grid[:, 1:].ravel():
        ax.set_ylabel("")
    return figure, places


def _looks(names: dict[Model, str], told_by: list[str]) -> dict[str, dict[str, Any]]:
    """A look for each name. The paper's values of λ and J have theirs in every figure."""
    kind = ""
    keys: dict[str, Any] = {name: name for name in names.values()}
    if told_by == ["jump"]:
        kind, keys = "jump", {name: model.jump for model, name in names.items()}
    if told_by == ["kernel"] and labels.all_exponential(names):
        kind, keys = "decay", {name: model.kernel.decay for model, name in names.items()}  # type: ignore[union-attr]
    looks = style.looks(kind, list(keys.values()))
    return {name: looks[key] for name, key in keys.items()}


def _formulas(model: Model, compare: str | None) -> list[str]:
    """A curve at an extreme of λ gets its limit, and any other the pair theory. A column of decays gets both limits."""
    if compare is None:
        return [CLOSURE, PAIRS]
    if not isinstance(model.kernel, Exponential):
        return [PAIRS, PDE]
    own = PAIRS
    if model.kernel.decay <= 0.5:
        own = FAR
    if model.kernel.decay >= 5 * model.cells:
        own = NEAR
    return [own] if compare == "jump" else [FAR, NEAR, own]
