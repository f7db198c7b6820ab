"""What the chapter `algorithms` says, draws and saves."""

from tests.support.chapters import show


def test_algorithms_counts_the_work_of_its_own_cells():
    shown = show("algorithms", cells=100, densities=[0.9], budget=0.001, replicas=2)
    assert "a move reads 900 values with `recompute`, and 90 with `update`" in shown.text
