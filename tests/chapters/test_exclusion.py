"""What the chapter `exclusion` says, draws and saves."""

import re

import numpy as np
import pytest
from scipy import stats

from tests.support.chapters import show


def test_the_shares_of_four_cells_follow_the_master_equation():
    shown = show("exclusion", rate=0.001, horizon=500, ensemble=400)
    exact, shares = shown.data["probabilities"], shown.data["shares"]
    apart = exact.sel(state=["1010", "0101"]).sum("state")
    assert apart.values == pytest.approx((1 - np.exp(-0.003 * exact.time.values)) / 3)
    counts = np.rint(400 * shares.values[-1])
    assert stats.chisquare(counts, 400 * exact.values[-1]).pvalue > 2 * stats.norm.sf(4)
    assert "gives 0.00066667 cells/s" in shown.text and "By hand 0.00033333, and by kmc 0.00033333" in shown.text


def test_one_short_run_of_four_cells_has_no_error_and_does_not_settle():
    text = show("exclusion", horizon=0.01, ensemble=1).text
    assert "a single run" in text and not re.search("standard error|settle|forgets", text)
