"""What the chapter `speedup` says, draws and saves."""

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
    assert ("counted at a detector" in shown.text, "too short for a detector" in shown.text) == (counted, not counted)
    assert "its own machine" not in shown.text and "in the paper" not in " ".join(legend(shown.figures["figure2"]))
