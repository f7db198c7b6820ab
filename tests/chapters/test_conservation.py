"""What the chapter `conservation` says, draws and saves."""

import numpy as np
import pytest

from tests.support.chapters import legend, show


def test_a_full_road_meets_no_shock():
    shown = show("conservation", cells=11, density=1, ensemble=1)
    assert "there is no shock" in shown.text and "moved back" not in shown.text
    assert "shock" not in legend(shown.figures["characteristics"])
    x, rho = shown.figures["entropy"].axes[1].lines[1].get_data()
    assert np.interp([-0.6875, 0, 0.6875], x, rho) == pytest.approx([0.75, 0.5, 0.25], abs=0.01)  # the fan


def test_the_tail_of_the_queue_is_where_the_caption_says():
    shown = show("conservation", cells=80, density=0.9, ensemble=2)
    assert "moved back 9 cells" in shown.text
    x, rho = shown.figures["entropy"].axes[1].lines[1].get_data()
    assert np.interp([-29.3, -28.7], x, rho) == pytest.approx([0.9, 1], abs=0.01)
