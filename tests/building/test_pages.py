"""The built book in Chromium."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from playwright.sync_api import expect

import kmc
from book._notebook_export import numbers
from book._notebook_export.notebook import BOOK, chapters
from tests.support.chapters import notebook
from tests.support.chromium import HTML

pytestmark = pytest.mark.browser

TOC = yaml.safe_load((BOOK / "_toc.yml").read_text("utf-8"))
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
TOO_WIDE = """blocks => blocks
    .filter(block => block.querySelector("mjx-math").getBoundingClientRect().width > block.clientWidth)
    .map(block => block.textContent)"""
UNANNOUNCED = """() => [...document.querySelectorAll("article table")].filter(table => {
    const announced = getComputedStyle(table.parentElement, "::before").content.includes("Scroll");
    return announced !== table.scrollWidth > table.clientWidth + 1;
}).length === 0"""
CUT = """parts => parts
    .filter(part => part.checkVisibility())
    .filter(part => part.scrollWidth > part.clientWidth + 1 || part.getBoundingClientRect().right > innerWidth)
    .map(part => part.textContent.slice(0, 80))"""
FOLDED = "parts => parts.filter(part => !part.checkVisibility()).map(part => part.id)"
COLOURS = """parts => [...new Set(parts.map(part => getComputedStyle(part))
    .map(style => `${style.color} on ${style.backgroundColor}`))]"""
A4 = {"width": 718, "height": 1047}  # within a browser's margins


@pytest.mark.parametrize("name", [*PAGES, "genindex", "search"])
def test_page(page, name):
    page.goto((HTML / f"{name}.html").as_uri())
    expect(page.locator(".math:not(:has(mjx-container))")).to_have_count(0, timeout=30_000)
    assert page.locator("mjx-merror, [data-mjx-error], .output.stderr, .output.traceback, .problematic").count() == 0
    assert not re.search(r"Traceback|Warning:|%\||\bnan\b", " ".join(page.locator(".cell_output").all_inner_texts()))
    assert not re.search(r"\$|\{(eq|cite|prf|glue)|\*\*|:::", " ".join(page.locator("article p").all_inner_texts()))

    for width, alt in page.eval_on_selector_all("article img", "images => images.map(i => [i.naturalWidth, i.alt])"):
        assert width > 0 and " " in alt
    ids = Counter(page.eval_on_selector_all("[id]", "parts => parts.map(part => part.id)"))
    assert [name for name, times in ids.items() if times > 1] == []
    assert page.locator("article :not(a) > img").count() == 0  # a tap on any picture opens it
    for link in set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")):
        address = urlsplit(link)
        if address.scheme == "file":
            target = Path(unquote(address.path))
            assert target.is_file(), link
            assert not address.fragment or f'id="{unquote(address.fragment)}"' in target.read_text("utf-8"), link

    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=3000)
    page.eval_on_selector_all("details", "folds => folds.forEach(fold => fold.open = true)")
    assert page.eval_on_selector_all("div.math", TOO_WIDE) == []
    page.wait_for_function(UNANNOUNCED, timeout=3000)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_prints_whole_and_black_on_white_from_the_dark_theme(page, name):
    page.set_viewport_size(A4)
    page.emulate_media(media="print", color_scheme="dark")
    page.goto((HTML / f"{name}.html").as_uri())
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.locator(".math:not(:has(mjx-container))")).to_have_count(0, timeout=30_000)
    assert page.eval_on_selector_all("html, body, article, article *", COLOURS) == ["rgb(0, 0, 0) on rgba(0, 0, 0, 0)"]
    assert page.eval_on_selector_all("article :is(pre, table)", CUT) == []
    assert page.eval_on_selector_all("article :is(table, figure)", FOLDED) == []
    assert page.locator("article summary:visible").count() == 0


def test_a_link_to_a_theorem_lands_on_it(page):
    page.goto((HTML / "guide" / "limits.html").as_uri())
    link = page.locator("article a", has_text=re.compile(r"^Theorem \d")).first
    theorem = link.inner_text()
    link.click()
    expect(page.locator(":target > .admonition-title")).to_contain_text(theorem)


def test_a_tap_enlarges_a_figure_of_the_guide(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((HTML / "guide" / "scripts.html").as_uri())
    page.locator("article img").first.click()
    expect(page).to_have_url(re.compile(r"_images/\w+\.png$"))


@pytest.mark.parametrize("name", chapters())
def test_a_chapter_offers_its_notebook_and_has_the_same_numbers(name):
    text = (HTML / f"{name}.html").read_text("utf-8")
    assert f'href="_sources/{name}.ipynb"' in text
    assert (HTML / "_sources" / f"{name}.ipynb").read_bytes() == notebook(name).read_bytes()
    chapter = numbers.of_chapters(BOOK)[name]
    expected = [shown for shown in numbers.of_labels(BOOK).values() if re.search(rf"[ (]{chapter}\.\d", shown)]
    found = re.findall(r'<span class="(?:caption-number|eqno)">([^<]+?) ?<', text)
    assert sorted(found) == sorted(expected)


def test_the_prose_on_the_verdicts_agrees_with_them():
    """The front page, the README and the remarks are typed, and rest on these."""
    text = (HTML / "verdicts.html").read_text("utf-8").replace("\u00a0", " ")
    assert re.findall(r"<strong>Verdict: (.*?)\.</strong>", text) == ["reproduced"] * 5
    assert "<strong>Verdict on the work: reproduced.</strong>" in text
    assert "<strong>Verdict on the seconds: " in text  # what follows depends on the machine
    for words in ("Holds", "Holds for J = 1; fails for J ≥ 2 where the density varies", "Except for blocked cars"):
        assert f"<p>{words}</p>" in text
    assert "<p>Does not hold</p>" not in text  # the folded code has those words too


def test_two_pages_show_one_timing_of_kmc_against_metropolis():
    pages = [(HTML / f"{name}.html").read_text("utf-8") for name in ("verdicts", "algorithms")]
    [first], [second] = (re.findall(r"takes\s+([\d.]+) times as long", text) for text in pages)
    assert first == second


def test_the_folder_is_ready_to_publish():
    assert (HTML / ".nojekyll").exists()
    assert kmc.__version__ in (HTML / "guide" / "colophon.html").read_text("utf-8")


def test_search(page, site):
    page.goto(f"{site}/index.html")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill("residues")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results a", has_text="What long jumps remember").first).to_be_visible()


@pytest.mark.parametrize(
    ("query", "title"), [("papermill", "Re-running a chapter"), ("Dask", "Threads, processes and clusters")]
)
def test_a_search_puts_the_page_on_its_subject_among_the_first_three(page, site, query, title):
    page.goto(f"{site}/search.html?q={query}")
    expect(page.locator(".search-summary")).to_contain_text("Search finished")
    assert title in page.locator("#search-results li > a").all_inner_texts()[:3]


@pytest.mark.parametrize("width", [1400, 375])
def test_the_sidebar_toggles(page, site, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{site}/model.html")
    link = page.locator(".bd-sidebar-primary a", has_text="The glance method")
    shown, hidden = expect(link).to_be_in_viewport, expect(link).not_to_be_in_viewport
    before, after = (shown, hidden) if width > 1000 else (hidden, shown)
    before()
    page.locator(".primary-toggle:visible").click()
    after()
