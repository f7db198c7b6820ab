"""Every criterion passes what is true, and rejects its negative control."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.book import Chapter, claims, criteria, estimates, evidence, experiments, verdicts
from kmc.book.claims import CLAIMS, FAR, LWR, NEAR, Curve
from kmc.book.criteria import FAILS, HOLDS, UNDECIDED
from kmc.book.estimates import Estimate
from kmc.book.rerunning import Watch
from kmc.kernels import Exponential
from kmc.slowdowns import Power
from tests.support.curves import GRID, flow, ideal, noisy

BLIP = 1 + 0.08 * (GRID == 0.3)
CONTROLS = {  # the inputs that it must pass, and those that it must reject
    criteria.Rises: (
        (Estimate(100, 0.1), Estimate(102, 0.1)),
        {"flat": (Estimate(100, 0.1), Estimate(100, 0.1)), "falling": (Estimate(100, 1), Estimate(97.1, 0.1))},
    ),
    criteria.Follows: (
        (noisy(flow(2)), flow(2)),
        {
            "mirrored": (noisy(flow(2)[::-1]), flow(2)),
            "wrong exponent": (noisy(flow(2.2)), flow(2)),
            "one point off": (noisy(flow(2) * BLIP), flow(2)),
        },
    ),
    criteria.Same: (
        (noisy(flow(2)), noisy(flow(2), 1)),
        {
            "mirrored": (noisy(flow(2)), noisy(flow(2)[::-1], 1)),
            "1% apart": (noisy(flow(2)), noisy(1.01 * flow(2), 1)),
        },
    ),
    criteria.Below: (
        (noisy(flow(3)), noisy(flow(2), 1)),
        {
            "equal": (noisy(flow(2)), noisy(flow(2), 1)),
            "above": (noisy(flow(2)), noisy(flow(3), 1)),
            "crossing": (noisy(flow(3)), noisy(flow(2)[::-1], 1)),
        },
    ),
    criteria.OneTop: (
        (noisy(flow(2)),),
        {"two tops": (noisy(flow(4) + flow(4)[::-1]),), "a notch": (noisy(flow(2) / BLIP),), "rising": (noisy(GRID),)},
    ),
    criteria.Convex: ((noisy((1 - GRID) ** 2),), {"straight": (noisy(1 - GRID),), "concave": (noisy(flow(1)),)}),
    criteria.Close: (
        (noisy(flow(2)), noisy(1.005 * flow(2), 1)),
        {
            "3% apart": (noisy(flow(2)), noisy(1.03 * flow(2), 1)),
            "mirrored": (noisy(flow(2)), noisy(flow(2)[::-1], 1)),
        },
    ),
}
CRITERIA = list(dict.fromkeys(case.criterion for claim in CLAIMS for case in claim.cases))


@pytest.mark.parametrize("criterion", CRITERIA, ids=lambda criterion: criterion.text)
def test_every_criterion_can_pass_and_can_fail(criterion):
    if isinstance(criterion, criteria.Between):
        low, high = criterion.low, criterion.high
        inside = (low + high) / 2 if math.isfinite(high - low) else np.clip(0, low + 0.001, high - 0.001)
        true = (Estimate(inside, 0),)
        false = {end: (Estimate(end, 0),) for end in (low - 1e-6, high + 1e-6) if math.isfinite(end)}
    else:
        true, false = CONTROLS[type(criterion)]
    assert criterion(*true).verdict == HOLDS
    assert false and {criterion(*inputs).verdict for inputs in false.values()} == {FAILS}


def test_the_test_of_equality_keeps_its_level_although_densities_share_noise():
    chances = [criteria.Same()(noisy(flow(2), seed), noisy(flow(2), 100 + seed)).room for seed in range(100)]
    assert abs(np.mean(chances) - 0.5) < 4 / math.sqrt(12 * 100)


def test_noise_neither_proves_nor_refutes():
    found = [criteria.Between("", low=0)(Estimate(value, 1)).verdict for value in (-3, -1, 1, 3)]
    assert found == [FAILS, UNDECIDED, UNDECIDED, HOLDS]
    assert criteria.Rises()(Estimate(100, 1), Estimate(99.5, 1)).verdict == UNDECIDED
    assert criteria.Between("", low=0)(estimates.mean([5])).verdict == UNDECIDED
    assert criteria.Same()(noisy(flow(1), replicas=3), noisy(flow(3), replicas=3)).verdict == UNDECIDED


def test_too_few_runs_neither_lack_a_maximum_nor_a_fall():
    few = [noisy(share * flow(2), seed, noise=300, replicas=3) for seed, share in enumerate((0.99, 1))]
    assert criteria.OneTop()(few[0])[:2] == (UNDECIDED, "too few runs")
    assert criteria.Below()(*few).verdict == UNDECIDED
    assert (
        criteria.OneTop()(noisy(0 * GRID, noise=0)).verdict == criteria.Below()(*[0 * few[0]] * 2).verdict == UNDECIDED
    )


@pytest.mark.parametrize(
    ("cells", "densities", "duration", "replicas", "ours"),
    [(60, np.arange(1, 20) / 20, 30, 3, "too few runs"), (1000, GRID[40:], 3600, 10, "no maximum")],
)
def test_only_a_true_lack_of_a_maximum_is_called_one(cells, densities, duration, replicas, ours):
    curve = kmc.sweep(kmc.Model(cells, Exponential(FAR), Power(1)), densities, duration, replicas=replicas, seed=0)
    assert criteria.OneTop()(curve.flow)[:2] == (FAILS if ours == "no maximum" else UNDECIDED, ours)


def judge(curves):
    models = {kmc.Model(1000, Exponential(c.decay), Power(c.power), c.jump): curve for c, curve in curves.items()}
    return outcomes(evidence.of_curves(models))


def outcomes(found):
    """The verdicts on the cases of each claim."""
    return {item.claim.name: {finding.verdict for _, finding in item.findings} for item in verdicts.judge(found)}


def test_a_curve_with_the_wrong_exponent_or_mirrored_fails_its_claims():
    curve = Curve(1, FAR, 1)
    right, wrong = judge({curve: ideal(2)}), judge({curve: ideal(2.3)})
    assert right["limits"] == right["peaks"] == right["shape"] == {HOLDS}
    assert wrong["limits"] == wrong["peaks"] == {FAILS}
    mirrored = ideal(2).assign_coords(density=GRID[::-1]).sortby("density")
    mirrored["velocity"] = mirrored.flow / 3600 / mirrored.density
    assert judge({curve: mirrored})["shape"] == {HOLDS, FAILS}  # it still has one top


def test_a_flat_trend_fails():
    curves = {Curve(1, decay, 1): ideal(2, seed, noise=0.5) for seed, decay in enumerate(claims.DECAYS)}
    assert FAILS in judge(curves)["trend"] and HOLDS not in judge(curves)["trend"]


def test_the_wrong_model_fails():
    def simulated(decay):
        return kmc.sweep(kmc.Model(1000, Exponential(decay), Power(1)), GRID, 600, seed=0)

    assert judge({Curve(1, NEAR, 1): simulated(NEAR)})["limits"] == {HOLDS}
    assert judge({Curve(1, NEAR, 1): simulated(1000)})["limits"] == {FAILS}


def test_times_without_a_growing_gain_fail():
    times = xr.DataArray(
        list(claims.CPU_SECONDS.values()), {"engine": list(claims.CPU_SECONDS), "cells": list(claims.SIZES)}
    )
    constant = times.copy(data=[10 * times[1].values, times[1].values])
    real, flat = (outcomes(evidence.of_seconds(seconds)) for seconds in (times, constant))
    assert real == {"gain": {HOLDS}, "exponents": {HOLDS}}
    assert FAILS in flat["gain"] and FAILS in flat["exponents"]


def test_pooling_sees_a_fall_that_single_points_cannot():
    lower, upper = (noisy(share * flow(2), seed, noise=14) for seed, share in enumerate((0.975, 1)))
    assert criteria.Below()(lower, upper).verdict == HOLDS


def report(found, **options):
    said = []
    page = SimpleNamespace(parameters={}, say=said.append, watch=Watch({}, {}))
    return verdicts.Report(page, verdicts.judge(found, **options)), said


def test_a_paragraph_says_what_is_confirmed_and_what_differs():
    mixed, said = report({"discarded": Estimate(0.4, 0), "event ratio": Estimate(0.3, 0)})
    mixed.say()
    [paragraph] = said
    assert "needs fewer events" in paragraph and "rejection-free" not in paragraph and "in part" in paragraph
    assert "We differ on discarded events" in paragraph and "we have 0.4" in paragraph and "\n" not in paragraph


@pytest.mark.parametrize(
    ("share", "outcome", "words", "cell"),
    [
        (Estimate(0, 0), "all", "**Our runs bear the paper out.** Yes.", "holds"),
        (Estimate(0.4, 0), "none", "**Our runs do not bear the paper out.** No.", "**does not hold**"),
        (Estimate(0, 1), None, "**These runs are too few, or too noisy, to judge the paper.**", "undecided"),
    ],
)
def test_a_chapters_own_words_follow_the_findings(share, outcome, words, cell):
    """Saved copies of `verdicts` count the text of the cell, so that is pinned too."""
    one, said = report({"discarded": share})
    one.say(holds={"rejection": "Yes.", "limits": "Never run."}, fails={"rejection": "No."})
    assert (one.outcome(), said, one.rows()[0][verdicts.HEADINGS.index("Verdict")]) == (outcome, [words], cell)


def test_cases_stand_under_their_claims():
    both, _ = report({"discarded": Estimate(0.4, 0), "event ratio": Estimate(0.3, 0)})
    first, second = (row[2:] for row in both.rows())
    heading, one, other_heading, other = both.by_claim()
    assert (heading[0], one, other) == ("**Kinetic Monte Carlo is rejection-free.** (§1, 3)", first, second)
    assert "fewer events" in other_heading[0] and len(heading) == len(verdicts.HEADINGS[2:])


PAPERS = SimpleNamespace(parameters={}, watch=Watch({}, {}))  # a page with the paper's parameters


@pytest.mark.parametrize(
    ("factor", "verdict"),
    [
        (lambda size: 1, "reproduced"),
        (lambda size: 0.3, "faster, as the paper says, but by less"),
        (lambda size: 3, "faster, as the paper says, and by more"),
        (lambda size: (size / 800) ** -0.5, "faster by as much as the paper says, but with other exponents"),
        (lambda size: 0.1, "reproduced in part"),  # on the shortest ring it is the slower
        (lambda size: 10 / size**1.2, "not reproduced"),
    ],
)
def test_the_verdict_on_the_seconds(factor, verdict):
    """The paper's times, with those of its standard method multiplied by a factor."""
    standard, accelerated = claims.CPU_SECONDS.values()
    times = [[factor(size) * time for size, time in zip(claims.SIZES, standard, strict=True)], accelerated]
    seconds = xr.DataArray(times, {"engine": list(claims.CPU_SECONDS), "cells": list(claims.SIZES)})
    assert verdicts.on_the_seconds(PAPERS, evidence.of_seconds(seconds)) == verdict


def timed(gain, noise=1):
    """Times with the paper's exponents, and this gain at M = 800 but for a factor of `noise` on each ring."""
    sizes = np.array(claims.SIZES)
    times = [gain * (sizes / 800) ** 2.94, (sizes / 800) ** 1.59 * noise]
    return evidence.of_seconds(xr.DataArray(times, {"engine": list(claims.CPU_SECONDS), "cells": sizes}))


@pytest.mark.parametrize(("gain", "words"), [(40, "but by less"), (64, "undecided"), (70, "undecided")])
def test_one_slow_timing_decides_only_a_gain_far_from_the_mark(gain, words):
    assert verdicts.on_the_seconds(PAPERS, timed(gain, np.array([1] * 7 + [1.4]))).endswith(words)


def test_the_error_of_the_gain_covers_its_scatter():
    """Part of the noise is shared by the rings, so that they do not show it."""
    rng = np.random.default_rng(0)
    found = [timed(60, np.exp(rng.normal(0, 0.05, 8) + rng.normal(0, 0.03)))["last gain"] for _ in range(400)]
    values, errors = np.transpose(found)
    assert abs(values.mean() - 60) < 4 * values.std() / 20
    assert 0.7 < values.std() / math.sqrt(np.mean(errors**2)) < 1 + 4 / math.sqrt(2 * 400)


@pytest.mark.parametrize(
    ("lights", "seconds", "bumps", "verdict"),
    [
        ((1, 1.2), 500, (0, 0.03), "Holds for J = 1 and a long look-ahead; fails for J ≥ 2 where the density varies"),
        ((1.2, 1.2), 500, (0, 0.03), "Holds in part"),
        ((1.2, 1.2), 30, (0, 0), "Holds"),
        ((1.2, 1.2), 500, (0.03, 0.03), "Does not hold"),
    ],
)
def test_the_verdict_on_the_pde(lights, seconds, bumps, verdict):
    def by_jump(values):
        return {jump: Estimate(value, 0) for jump, value in enumerate(values, 1)}

    assert verdicts.on_the_pde(PAPERS, evidence.of_profiles(by_jump(lights), seconds, by_jump(bumps))) == verdict


def test_the_shift_between_the_columns_of_figure_5():
    flows = {("flow", Curve(1, FAR, jump)): noisy(flow(jump + 1), noise=0) for jump in claims.JUMPS}
    flows |= {("flow", Curve(1, NEAR, jump)): noisy(1.02 * flow(jump), noise=0) for jump in claims.JUMPS}
    assert experiments.shift(flows).value == pytest.approx(2)


def test_saved_notebooks_get_a_verdict_each_on_work_and_seconds():
    sizes = list(claims.SIZES)
    equal = xr.DataArray([sizes, 2 * np.array(sizes)], {"engine": list(claims.CPU_SECONDS), "cells": sizes})
    found = evidence.of_times(equal, densities=[0.3], duration=100, replicas=1)
    parts = {part: report(found, only=["gain"], part=part)[0].outcome() for part in ("work", "seconds", "")}
    assert parts == {"work": "all", "seconds": "none", "": "some"}
    assert found["work gain"][-1] == pytest.approx(240 * 799 / (240 + 799))


@pytest.mark.parametrize(("strength", "verdict"), [(3, HOLDS), (3.01, FAILS)])
def test_runs_with_one_seed_must_make_the_same_moves(strength, verdict):
    def run(engine, strength):
        model = kmc.Model(40, kmc.kernels.Linear(40), kmc.slowdowns.Arrhenius(strength))
        return kmc.simulate(model, 0.3, 100, times=range(101), seed=0, engine=engine)

    found = evidence.of_snapshots(run("standard", 3), run("accelerated", strength))
    assert outcomes(found) == {"same diagrams": {verdict}}


def test_a_build_runs_a_shared_sweep_once_and_only_for_the_same_settings(tmp_path, monkeypatch):
    def curve(chapter, duration=5):
        page = Chapter(chapter, {"seed": 0}, "seed")
        return page.sweep(kmc.Model(20, [], Power(1)), shared=True, densities=[0.5], duration=duration)

    alone = curve("first")
    monkeypatch.setenv("KMC_BUILD", str(tmp_path))
    assert curve("second").identical(alone) and curve("second", duration=6).duration == 6
    monkeypatch.setattr("kmc.runs.sweep", lambda *arguments, **options: pytest.fail("it ran again"))
    assert curve("third").identical(alone)


def test_the_refit_of_table_1():
    found = [
        evidence.papers_exponent(engine, claims.SIZES[first:]).value for first in (0, 1) for engine in claims.EXPONENTS
    ]
    assert found == pytest.approx([2.853, 1.666, 2.938, 1.605], abs=5e-4)


def test_the_claims_are_few_and_named_once():
    assert len({claim.name for claim in CLAIMS}) == len({claim.number for claim in CLAIMS}) == len(CLAIMS) <= 20
    assert len(claims.CURVES) == len(set(claims.CURVES)) == 36


@pytest.mark.parametrize(("cells", "verdict"), [(1000, HOLDS), (200, verdicts.ELSEWHERE)])
def test_no_verdict_is_passed_away_from_the_papers_settings(cells, verdict):
    page = Chapter("test", {"cells": cells, "densities": "0.01 to 0.99 by 0.01"}, "cells densities")
    [row] = verdicts.Report(page, verdicts.judge({"discarded": Estimate(0, 0)})).rows()
    assert row[verdicts.HEADINGS.index("Verdict")] == verdict


@pytest.mark.parametrize(("burn_in", "verdict"), [(0, "undecided"), (60, None)])
def test_a_burn_in_departs_from_the_paper_but_noise_and_a_readers_parameter_of_that_name_do_not(burn_in, verdict):
    page = Chapter("test", {"burn_in": "slow"}, "burn_in")
    found = {"discarded": Estimate(0, 1), ("settings", LWR): {"burn_in": burn_in}}
    assert verdicts.on_a_figure(page, found, "rejection") == verdict
