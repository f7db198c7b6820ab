"""What the chapter `speedup` says, draws and saves."""

import numpy as np
import pytest

from tests.support.chapters import legend, show

SMALL = {"cells": 60, "duration": 100, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "seed": 1}


TIMINGS = {"sizes": [20, 40], "budget": 0.001}


@pytest.mark.parametrize(("duration", "counted"), [(100, False), (600, True)])
def test_speedup_has_the_detectors_flow_in_a_long_run_and_never_the_papers_times(duration, counted):
    shown = show("speedup", **SMALL | {"cells": 30, "duration": duration}, **TIMINGS, slow_duration=3600)
    sweep = shown.names["curves"]["standard"]
    flow = sweep.flow if counted else 3600 * sweep.velocity * sweep.density
    [line] = [line for line in shown.figures["figure1"].axes[0].lines if line.get_label() == "standard"]
    assert line.get_ydata() == pytest.approx(flow.mean("replica").values)
    assert ("counted at a detector" in shown.text, "a detector is noisy" in shown.text) == (counted, not counted)
    assert "its own machine" not in shown.text and "in the paper" not in " ".join(legend(shown.figures["figure2"]))


PAPERS_RUNS = {"cells": 100, "slow_duration": 1, "slow_replicas": 2, "sizes": [20, 40, 80], "budget": 0.001}


def test_figure_2_has_the_papers_power_laws():
    lines = show("speedup", **PAPERS_RUNS).figures["figure2"].axes[0].lines
    laws = [line.get_xydata() for line in lines if "power law" in line.get_label()]
    assert [np.polyfit(*np.log(law).T, 1)[0] for law in laws] == pytest.approx([2.94, 1.59])
    assert [law[-1].tolist() for law in laws] == [[800, 34353], [800, 415]]


def test_the_times_are_fitted_to_what_the_engines_sum_over():
    shown = show("speedup", **SMALL, **TIMINGS)
    totals, plain = shown.names["totals"], shown.data["work"]
    assert totals.terms.sel(engine="standard").values == pytest.approx((totals.rates * (totals.cells - 1)).values)
    assert (plain.terms.sel(engine="accelerated").values) == pytest.approx(3 * plain.rates.values)
