"""The book's figures are the same under any matplotlibrc, and the reader's own figures still follow it."""

import pickle

import matplotlib
import matplotlib.style
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

from kmc import plots
from kmc.book import Chapter

UNUSUAL = {
    "text.usetex": True,
    "font.family": "serif",
    "font.sans-serif": ["DejaVu Serif"],
    "font.size": 20,
    "font.weight": "bold",
    "axes.grid": True,
    "lines.linewidth": 5,
    "patch.force_edgecolor": True,
    "image.cmap": "gray",
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "xtick.minor.visible": True,
}


def drawn(folder):
    """A figure that is made as a chapter makes one, as the PNG that the chapter writes."""
    figure, (curves, field, road) = plots.panels(1, 3)
    curves.plot([1, 10], [1, 4], label="a line")
    curves.annotate("a note", (2, 2), (3, 3), arrowprops={"arrowstyle": "->"})
    curves.set(xscale="log", xlabel="λ")
    curves.twinx().bar([2], [3])
    curves.inset_axes((0.1, 0.6, 0.3, 0.3)).plot([0, 1])
    figure.colorbar(field.imshow(np.eye(2)), label="density").ax.axhline(0.5)
    plots.draw_road(road, [1, 0, 1])
    plots.title(road, "a road")
    plots.legend(figure)
    Chapter("test", {"output": str(folder)}, "output").figure("all", figure, "A figure.", "Three panels.")
    return (folder / "test_all.png").read_bytes()


def test_a_figure_is_the_same_and_the_settings_are_left(tmp_path):
    with matplotlib.style.context("default"):
        usual = drawn(tmp_path / "usual")
    with matplotlib.style.context(["dark_background", UNUSUAL]):
        before = matplotlib.rcParams.copy()
        assert drawn(tmp_path / "unusual") == usual
        assert matplotlib.rcParams.copy() == before


def test_an_animation_is_the_same():
    roads = xr.DataArray([[1, 0, 1], [0, 1, 1]], {"time": [0, 1], "cell": [0, 1, 2]})
    with matplotlib.style.context("default"):
        usual = plots.ring_gif(roads)
    with matplotlib.style.context(UNUSUAL):
        assert plots.ring_gif(roads) == usual


def test_the_readers_own_figure_keeps_their_style_even_after_an_error():
    with matplotlib.style.context("dark_background"):
        _, [ours] = plots.panels()
        with pytest.raises(ValueError, match="same first dimension"):
            ours.plot([1, 2], [1])
        theirs = Figure().subplots()
        assert theirs.text(0, 0, "theirs").get_color() == "white"
        assert ours.text(0, 0, "ours").get_color() == "black"


def test_a_figure_can_be_pickled():
    figure = pickle.loads(pickle.dumps(plots.panels()[0]))
    with matplotlib.style.context("dark_background"):
        assert figure.axes[0].text(0, 0, "ours").get_color() == "black"
