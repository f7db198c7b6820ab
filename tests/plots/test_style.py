"""Figures follow the reader's matplotlib settings, and leave them as they were."""

import pickle

import matplotlib
import matplotlib.style
import pytest
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kmc import plots
from kmc.book import Chapter, display

JOURNAL = {"font.family": "serif", "font.size": 18, "lines.linewidth": 4, "pdf.fonttype": 42}


def labelled():
    figure, [ax] = plots.panels()
    ax.plot([1, 10], [1, 4], label="λ = 10")
    ax.set(xlabel="decay, λ")
    plots.legend(figure)
    return figure


def written(figure, folder, kind):
    Chapter("test", {"output": str(folder)}, "output").figure("all", figure, "A figure.", "One panel.")
    return (folder / f"test_all.{kind}").read_bytes()


def test_a_journals_settings_apply_and_are_left(tmp_path):
    with matplotlib.rc_context(JOURNAL):
        before = matplotlib.rcParams.copy()
        figure = labelled()
        figure.savefig(tmp_path / "mine.pdf")
        assert b"DejaVuSerif" in written(figure, tmp_path, "pdf")
        assert matplotlib.rcParams.copy() == before
    [ax] = figure.axes
    assert (ax.xaxis.label.get_size(), figure.legends[0].texts[0].get_size(), ax.lines[0].get_lw()) == (18, 18, 4)
    assert b"/Type3" not in (tmp_path / "mine.pdf").read_bytes()


def test_a_chapters_pdf_has_truetype_fonts_whatever_the_settings(tmp_path):
    with matplotlib.rc_context({"pdf.fonttype": 3}):
        labelled().savefig(tmp_path / "mine.pdf")
        ours = written(labelled(), tmp_path, "pdf")
    assert b"/Type3" in (tmp_path / "mine.pdf").read_bytes()
    assert b"/Type3" not in ours and b"/FontFile2" in ours


@pytest.mark.parametrize(("words", "by_latex"), [("decay, λ", False), ("error (%)", False), (r"$\rho$ (\%)", True)])
def test_latex_gets_only_the_text_that_it_can_set(words, by_latex):
    with matplotlib.rc_context({"text.usetex": True}):
        figure = Figure()
        text = figure.text(0, 0, words)
        with display.laid_out(figure):
            assert text.get_usetex() == by_latex


def test_an_animation_does_not_depend_on_the_style():
    roads = xr.DataArray([[1, 0, 1], [0, 1, 1]], {"time": [0, 1], "cell": [0, 1, 2]})
    usual = plots.ring_gif(roads)
    with matplotlib.style.context(["dark_background", JOURNAL]):
        assert plots.ring_gif(roads) == usual


def test_a_figure_is_matplotlibs_own_and_can_be_pickled():
    figure = pickle.loads(pickle.dumps(plots.panels()[0]))
    assert (type(figure), type(figure.axes[0])) == (Figure, Axes)
