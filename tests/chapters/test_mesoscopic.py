"""What the chapter `mesoscopic` says, draws and saves."""

import kmc
from tests.support.chapters import show


def test_the_printed_ode_is_the_packaged_one_and_the_gaps_close_with_the_look_ahead():
    shown = show("mesoscopic", sizes=[200, 400], ensemble=60, cells=50, decays=[25], duration=20)
    names = shown.names
    assert names["difference"] < 1e-4
    assert abs(names["left"].value - names["right"].value) < 4 * names["right"].error
    assert names["real"].value > names["independent"].value + 4 * names["independent"].error
    assert names["closure"] == [kmc.theory.closure_velocity(names["model"], 16 / 50)]  # the cars that ran
    gaps = shown.data["look_ahead"].sel(theory="PDE").values
    assert gaps[0] > 4 * gaps[-1]
