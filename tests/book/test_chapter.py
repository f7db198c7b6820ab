"""`Chapter`, as a reader's own notebook meets it."""

import kmc
from kmc.book import Chapter
from kmc.slowdowns import Power


def test_a_readers_own_parameter_named_engine_means_nothing_to_the_chapter():
    names = {"engine": "diesel", "seed": 0}
    page = Chapter("mine", names, "engine seed")
    options = {"model": kmc.Model(20, [], Power(1)), "densities": [0.5], "duration": 5}
    assert names["engine"] == "diesel" and page.sweep(**options).identical(page.sweep(**options, engine="auto"))


def test_a_readers_own_parameter_named_burn_in_is_not_passed_to_a_sweep():
    page = Chapter("mine", {"burn_in": 100, "seed": 0}, "burn_in seed")
    assert page.sweep(kmc.Model(20, [], Power(1)), densities=[0.5], duration=5).burn_in == 0
