"""What the chapter `long_jumps` says, draws and saves."""

import numpy as np
import pytest

from kmc.book import mean
from tests.support.chapters import show


def test_long_jumps_on_an_empty_ring_with_one_jump_and_one_run():
    shown = show("long_jumps", cells=10, density=0, duration=0.01, replicas=1, jumps=[9], green=0.01, decay="inf")
    assert "λ = ∞" in shown.text and "±" not in shown.text
    assert [row[2:] for row in shown.names["start_rows"]] == [(mean([0]), "0", "0")] * 3
    assert [ax.get_title("left") for ax in shown.figures["green_light"].axes] == ["J = 9"]


@pytest.fixture(scope="module")
def small_ring():
    settings = {"cells": 11, "density": 0.3, "duration": 100, "densities": [0.5], "green": 2, "decay": 0}
    return show("long_jumps", replicas=60, jumps=[3, 1], **settings)


def test_the_exact_flows_of_three_starts_are_those_of_the_cars(small_ring):
    for jump, start, measured, exact, _ in small_ring.names["start_rows"]:
        assert abs(measured.value - float(exact)) < 0.5 + 4 * measured.error, (jump, start)


def test_the_capacities_are_the_tops_of_the_two_fluxes(small_ring):
    rho = np.linspace(0, 1, 10_001)
    for jump, _, paper, residue in small_ring.names["light_rows"]:
        assert float(paper) == pytest.approx(14_400 * np.max(rho * (1 - rho) ** jump), abs=0.51)
        assert float(residue) == pytest.approx(14_400 * np.max(rho * (1 - rho) / (1 + (jump - 1) * rho)), abs=0.51)


def test_the_back_of_the_queue_stays_put_and_the_saved_files_agree(small_ring):
    half = small_ring.names["half"]
    for flows, profile in zip(small_ring.data["green_light"], small_ring.data["green_profiles"], strict=True):
        assert profile.final[half] == 1
        left_the_queue = half - profile.final[half:].sum()
        assert float(flows.flow.mean()) == pytest.approx(3600 * float(left_the_queue) / 2)


def test_what_long_jumps_says_of_its_default_run():
    names = show("long_jumps", densities=[0.3], duration=0.01).names  # neither changes the green light or the bump
    exact = {(jump, start): float(flow) / float(limit) for jump, start, _, flow, limit in names["start_rows"]}
    like_the_paper = {s for s in names["starts"] if all(abs(exact[jump, s] - 1) < 0.01 for jump in (1, 2, 3))}
    assert like_the_paper == {"random"} and 0.7 < exact[3, "even"] < 0.8
    for _, measured, _, residue in names["light_rows"]:
        assert 1 < measured.value / float(residue) < 1.1
    for _, jump, *errors in names["bump_rows"]:
        paper, residue = ([float(error) for error in both.split(" → ")] for both in errors)
        assert residue[1] < residue[0]
        assert paper == residue if jump == 1 else paper[1] > 3 * residue[1]
