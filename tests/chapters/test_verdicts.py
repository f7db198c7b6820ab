"""What the chapter `verdicts` says, draws and saves."""

from tests.support.chapters import legend, show

SMALL = {"cells": 60, "duration": 100, "replicas": 3, "densities": "0.1 to 0.9 by 0.1", "seed": 1}


TIMINGS = {"sizes": [20, 40], "budget": 0.001}


def test_verdicts_compares_a_short_run_with_nothing_and_assumes_no_result():
    shown = show("verdicts", **SMALL, **TIMINGS, green=30, unmeasured=True)
    assert "the capacities are not measurable" not in shown.text
    assert "Verdict:" not in shown.text and "Verdict on" not in shown.text and "| Holds" not in shown.text
    assert ", paper" not in shown.text and not [name for name in legend(shown.figures["figure2"]) if "paper" in name]
    assert "rises" not in shown.text and "the hour" not in shown.text and "on 60 cells" in shown.text
    assert "glance" in legend(shown.figures["figure1"])


def test_verdicts_says_why_it_has_no_peak():
    shown = show("verdicts", **SMALL | {"densities": [0.7, 0.8, 0.9]}, **TIMINGS, green=3, unmeasured=True)
    assert "add `densities` below" in shown.text and "not measurable and not" not in shown.text
