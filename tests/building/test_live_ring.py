"""The ring that runs in the built pages: its process against the master equation, and its controls."""

import json
import shlex
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

import kmc
from kmc import plots
from tests.support import ROOT
from tests.support.chromium import HTML

pytestmark = pytest.mark.browser

SCRIPTS = HTML / "_static" / "live_ring"
STILL = ".ring-still, .tag_ring-still"
LIMIT = 4  # standard errors
BLUE, ORANGE, GREEN, _, LIGHT_ORANGE, LIGHT_BLUE, _ = plots.COLOURS

# The generator is sfc32.
SEEDED = """{
  let [a, b, c, counter] = [0x9e3779b9, 0x243f6a88, 0xb7e15162, 1];
  Math.random = () => {
    const word = (a + b + counter++) | 0;
    [a, b, c] = [b ^ (b >>> 9), (c + (c << 3)) | 0, (((c << 21) | (c >>> 11)) + word) | 0];
    return (word >>> 0) / 2 ** 32;
  };
}"""
VELOCITIES = """([rule, positions, duration, replicas]) => Array.from({ length: replicas }, () => {
  const ring = new RingProcess.Ring(rule, positions, Math.random);
  for (const share of [0.1, 0.5, 1]) ring.advanceTo(share * duration);
  return ring.distance / (positions.length * duration);
})"""
PIXELS = """(canvas, colour) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let found = 0;
  for (let k = 0; k < data.length; k += 4) {
    if (data[k + 3] === 255 && ((data[k] << 16) | (data[k + 1] << 8) | data[k + 2]) === colour) found++;
  }
  return found;
}"""


@pytest.fixture(scope="module")
def blank(browser):
    """One tab for all the tests of the process, since opening it takes longer than most of them."""
    with browser.new_page() as tab:
        yield tab


def rule_of(cells, decay, strength, jump):
    return {"cells": cells, "decay": decay, "strength": strength, "jump": jump}


def model_of(rule):
    kernel, slowdown = kmc.kernels.Exponential(rule["decay"]), kmc.slowdowns.Power(rule["strength"])
    return kmc.Model(rule["cells"], kernel, slowdown, rule["jump"])


def load_process(page, right="", wrong=""):
    """Load the scripts that need no page, with the text `right` replaced by `wrong`."""
    source = "".join((SCRIPTS / name).read_text("utf-8") for name in ("process.js", "run.js"))
    assert right in source
    page.goto("about:blank")
    page.add_script_tag(content=source.replace(right, wrong) + SEEDED)


def errors_from_exact(page, rule, start, duration, replicas):
    """How many standard errors the script's mean velocity lies from the master equation's."""
    velocities = page.evaluate(VELOCITIES, [rule, np.flatnonzero(start).tolist(), duration, replicas])
    exact = kmc.theory.exact_velocity(model_of(rule), start, duration)
    return abs(np.mean(velocities) - exact) / stats.sem(velocities)


def visit(page, name="index", motion="reduce"):
    page.add_init_script(SEEDED)
    page.emulate_media(reduced_motion=motion)
    page.goto((HTML / f"{name}.html").as_uri())
    part(page, "panels").scroll_into_view_if_needed()


def part(page, name):
    return page.locator(f'.live-ring [data-part="{name}"]')


def control(page, role, name):
    return page.locator(".live-ring").get_by_role(role, name=name)


def reading(page, name):
    return int(part(page, name).text_content().split()[0])


def pixels(page, name, colour):
    return part(page, name).evaluate(PIXELS, int(colour.removeprefix("#"), 16))


def picture(page, name):
    return part(page, name).evaluate("canvas => canvas.toDataURL()")


def parameters(page):
    words = shlex.split(part(page, "command").text_content().replace("\\\n", ""))
    assert words[:3] == ["papermill", "notebooks/own_road.ipynb", "mine.ipynb"]
    assert set(words[3::3]) == {"-p"}
    return dict(zip(words[4::3], words[5::3], strict=True))


def next_frames(page):
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def assert_runs(page):
    clock = part(page, "time")
    expect(clock).not_to_have_text(clock.text_content())


def assert_rests(page):
    next_frames(page)
    before = reading(page, "time")
    page.wait_for_timeout(300)  # three seconds on the ring
    assert reading(page, "time") == before


@pytest.mark.parametrize("jump", [1, 2])
@pytest.mark.parametrize(("duration", "replicas"), [(0.5, 10_000), (200, 200)])
def test_velocity_is_exact(blank, jump, duration, replicas):
    load_process(blank)
    for rule, start in [
        (rule_of(12, 3, 1.5, jump), kmc.starts.jam(12, 5)),
        (rule_of(13, 1, 4, jump), kmc.starts.even(13, 4)),
        (rule_of(11, 11, 0.25, jump), kmc.starts.random(11, 4, seed=0)),
        (rule_of(10, 4, 0, jump), kmc.starts.jam(10, 6)),
        (rule_of(5, 1, 2, jump), kmc.starts.jam(5, 1)),
    ]:
        assert errors_from_exact(blank, rule, start, duration, replicas) < LIMIT, rule


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("TOP_SPEED = 4", "TOP_SPEED = 4.1"),
        ("TOP_SPEED) / this.rule.jump", "TOP_SPEED)"),
        ("** strength", "** Math.round(strength)"),
        ("(there - here + cells)", "(here - there + cells)"),
        ("sum(shape)", "sum(shape.slice(1))"),
    ],
)
def test_a_wrong_rate_fails(blank, right, wrong):
    load_process(blank, right, wrong)
    assert errors_from_exact(blank, rule_of(12, 3, 1.5, 2), kmc.starts.jam(12, 5), 200, 200) > LIMIT


def test_kernel_and_closure_are_those_of_kmc(blank):
    load_process(blank)
    densities = np.linspace(0, 1, 11).tolist()
    for rule in (rule_of(200, 10, 1, 1), rule_of(200, 1, 2.75, 5), rule_of(200, 200, 0, 2)):
        model = model_of(rule)
        kernel = blank.evaluate("rule => new RingProcess.Ring(rule, [0], Math.random).kernel", rule)
        closure = blank.evaluate("([rule, densities]) => densities.map(RingProcess.closure(rule))", [rule, densities])
        np.testing.assert_allclose(kernel, model.kappa / model.cells, rtol=1e-10)
        np.testing.assert_allclose(closure, kmc.theory.closure_velocity(model, densities), rtol=1e-10)


def test_starts_are_those_of_kmc(blank):
    load_process(blank)
    for name in ("jam", "even"):
        for cars in (2, 66, 198):
            expected = np.flatnonzero(getattr(kmc.starts, name)(200, cars)).tolist()
            assert blank.evaluate(f"RingProcess.starts.{name}(200, {cars})") == expected
    draws = blank.evaluate("Array.from({ length: 4000 }, () => RingProcess.starts.random(6, 3, Math.random).join())")
    counts = Counter(draws)
    assert len(counts) == 20
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4


def test_flow_is_that_of_the_second_half(blank):
    load_process(blank)
    rule, start = rule_of(12, 3, 1.5, 2), kmc.starts.jam(12, 6)
    flows = blank.evaluate(
        """settings => Array.from({ length: 4000 }, () => {
          const run = new RingRun(settings, Math.random);
          for (const seconds of [0.3, 1.2, 2.5]) run.advance(seconds);
          return run.flow;
        })""",
        {**rule, "density": 0.5, "start": "jam"},
    )
    half, whole = (kmc.theory.exact_velocity(model_of(rule), start, duration) for duration in (2, 4))
    assert abs(np.mean(flows) - 3600 * 0.5 * (2 * whole - half)) < LIMIT * stats.sem(flows)


def test_only_pages_with_a_ring_load_it():
    for path in HTML.rglob("*.html"):
        text = path.read_text("utf-8")
        assert ("_static/live_ring/" in text) == ('<div class="live-ring"' in text), path.name


def test_latex_gets_nothing(tmp_path):
    extensions = str(ROOT / "book" / "_ext")
    config = f"import sys\nsys.path.append({extensions!r})\nextensions = ['myst_parser', 'live_ring']\nproject = 'book'"
    (tmp_path / "conf.py").write_text(config, "utf-8")
    (tmp_path / "index.md").write_text("# Title\n\nBefore.\n\n```{live-ring}\n```\n\nAfter.\n", "utf-8")
    subprocess.run([sys.executable, "-m", "sphinx", "-qW", "-b", "latex", tmp_path, tmp_path / "out"], check=True)
    text = (tmp_path / "out" / "book.tex").read_text("utf-8")
    assert text.split("Before.")[1].split("After.")[0].split() == [r"\sphinxAtStartPar"]


@pytest.mark.parametrize("name", ["index", "model"])
def test_it_runs_on_screen_and_the_still_is_printed(page, name):
    visit(page, name, motion="no-preference")
    assert_runs(page)
    expect(page.locator(STILL).first).to_be_hidden()
    page.emulate_media(media="print")
    expect(page.locator(STILL).first).to_be_visible()
    expect(page.locator(".live-ring")).to_be_hidden()


@pytest.mark.parametrize("name", ["index", "model"])
def test_without_javascript_the_still_is_shown(browser, name):
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        page = context.new_page()
        page.goto((HTML / f"{name}.html").as_uri())
        expect(page.locator(STILL).first).to_be_visible()
        expect(page.locator(".live-ring")).to_have_count(1)
        expect(page.locator(".live-ring")).to_be_hidden()


def test_each_control_works_by_keyboard(page):
    visit(page)
    control(page, "slider", "Density").focus()
    for role, label, key, name, value in [
        ("slider", "Density", "ArrowRight", "density", "0.31"),
        ("slider", "Look-ahead", "ArrowRight", "kernel", "Exponential(4)"),
        ("slider", "Jump", "ArrowRight", "jump", "2"),
        ("slider", "Slowdown strength", "ArrowLeft", "slowdown", "Power(0.75)"),
        ("combobox", "Start", "ArrowDown", "start", "even"),
    ]:
        expect(control(page, role, label)).to_be_focused()
        before = parameters(page)
        assert before[name] != value
        page.keyboard.press(key)
        assert parameters(page) == {**before, name: value}
        page.keyboard.press("Tab")
    expect(control(page, "slider", "Look-ahead")).to_have_attribute("aria-valuetext", "50 cells, λ = 4")

    page.keyboard.press("Space")
    assert_runs(page)
    expect(control(page, "button", "Pause")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert reading(page, "time") < 100
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    expect(control(page, "button", "Play")).to_be_focused()
    assert_rests(page)


def test_the_command_describes_the_run(page):
    visit(page)
    for label, value in {"Density": "0.25", "Look-ahead": "6", "Jump": "3", "Slowdown strength": "2"}.items():
        control(page, "slider", label).fill(value)
    notebook = json.loads((ROOT / "notebooks" / "own_road.ipynb").read_text("utf-8"))
    [cell] = [cell for cell in notebook["cells"] if "parameters" in cell["metadata"].get("tags", [])]
    names = {line.split(":")[0] for line in cell["source"]}
    model = model_of(rule_of(200, 2, 2, 3))
    expected = {"cells": "200", "density": "0.25", "kernel": "Exponential(2)", "slowdown": "Power(2)", "jump": "3"}

    for label, start in {"even": "even", "queue": "jam", "random": "random"}.items():
        control(page, "combobox", "Start").select_option(label=label)
        assert parameters(page) == {**expected, "start": start, "horizon": "100", "output": "results"}
        assert set(parameters(page)) <= names
        runs = kmc.sweep(model, [0.25], duration=50, burn_in=50, replicas=100, start=getattr(kmc.starts, start), seed=0)
        flows = 3600 * 0.25 * runs.velocity.values
        assert abs(reading(page, "flow") - flows.mean()) < LIMIT * flows.std(ddof=1)


def test_earlier_points_stay_for_the_same_rule(page):
    visit(page)
    assert pixels(page, "diagram", BLUE) == 0
    for density in ("0.01", "0.6", "0.99"):
        control(page, "slider", "Density").fill(density)
    assert pixels(page, "diagram", BLUE) > 0
    control(page, "slider", "Jump").fill("5")
    assert pixels(page, "diagram", BLUE) == 0
    assert reading(page, "flow") == 0  # two empty cells leave no room for a jump of five


def test_reduced_motion_starts_paused_on_a_finished_picture(page):
    visit(page)
    assert_rests(page)
    assert reading(page, "time") == 100
    for name, colour in [("road", BLUE), ("road", ORANGE), ("space-time", BLUE), ("diagram", GREEN)]:
        assert pixels(page, name, colour) > 20
    before = picture(page, "space-time")
    control(page, "button", "Play").click()
    assert_runs(page)
    assert picture(page, "space-time") != before


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
def test_a_restart_while_paused_holds_the_start_still(page, motion):
    visit(page, motion=motion)
    if motion == "no-preference":
        assert_runs(page)
        control(page, "button", "Pause").click()
    control(page, "button", "Restart").click()
    assert_rests(page)
    assert reading(page, "time") == 0
    assert pixels(page, "road", ORANGE) > 20 * pixels(page, "road", BLUE)  # a queue, in which one car is free


def test_a_new_setting_while_paused_holds_its_start_still(page):
    visit(page, motion="no-preference")
    control(page, "button", "Pause").click()
    control(page, "slider", "Density").fill("0.5")
    assert reading(page, "time") == 0


def test_it_says_what_p_is_and_why_long_jumps_leave_the_curve(page):
    visit(page)
    expect(page.locator(".ring-controls")).to_contain_text("(1 − w)p of full speed")
    expect(part(page, "memory")).to_be_hidden()
    control(page, "slider", "Jump").fill("5")
    expect(part(page, "memory")).to_be_visible()
    control(page, "combobox", "Start").select_option(label="random")
    expect(part(page, "memory")).to_be_hidden()


def test_it_rests_when_nobody_looks(page):
    visit(page, motion="no-preference")
    assert_runs(page)
    page.add_style_tag(content=".live-ring { margin-top: 500vh !important } * { overflow-anchor: none }")
    expect(part(page, "panels")).not_to_be_in_viewport()
    assert_rests(page)
    part(page, "panels").scroll_into_view_if_needed()
    assert_runs(page)

    # Headless Chromium never hides a tab, so the page is only told that it has been.
    hide = """value => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }"""
    page.evaluate(hide, True)
    assert_rests(page)
    page.evaluate(hide, False)
    assert_runs(page)

    page.emulate_media(reduced_motion="reduce")
    expect(control(page, "button", "Play")).to_be_visible()
    assert_rests(page)


def test_a_paused_ring_follows_the_theme(page):
    visit(page)
    page.locator(".theme-switch-button:visible").first.click()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert pixels(page, "space-time", BLUE) == 0
    assert pixels(page, "space-time", LIGHT_BLUE) > 20
    assert pixels(page, "road", LIGHT_ORANGE) > 20
    assert reading(page, "time") == 100


def test_it_fits_a_phone_and_is_sharp(page):
    visit(page)
    phone = {"width": 375, "height": 700, "deviceScaleFactor": 3, "mobile": False}
    page.context.new_cdp_session(page).send("Emulation.setDeviceMetricsOverride", phone)
    page.wait_for_function(
        """() => [...document.querySelectorAll(".live-ring canvas")].every(
          (canvas) => canvas.clientWidth > 300 && canvas.width === 3 * canvas.clientWidth
        )""",
        timeout=5000,
    )
    edges = page.locator(".live-ring *").evaluate_all("all => all.map(one => one.getBoundingClientRect().right)")
    assert max(edges) <= 375
    assert pixels(page, "space-time", BLUE) > 20
