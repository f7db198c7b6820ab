"""The built book in Chromium."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from playwright.sync_api import expect

import kmc
from book._ext.print_pages import ON_THE_WEB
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
TARGET_SHOWS = """() => {
    const target = document.querySelector(":target");
    const box = target.getBoundingClientRect();
    return box.height > 10 && target.contains(document.elementFromPoint(box.left + box.width / 2, box.top + 10));
}"""
BACKGROUND = """part => {
    const canvas = new OffscreenCanvas(1, 1).getContext("2d");
    canvas.fillStyle = getComputedStyle(part).backgroundColor;
    canvas.fillRect(0, 0, 1, 1);
    return [...canvas.getImageData(0, 0, 1, 1).data];
}"""
PHONE = {"width": 390, "height": 800}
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


def test_a_table_of_cases_prints_only_its_caption(page):
    page.goto((HTML / "verdicts.html").as_uri())
    page.eval_on_selector_all("details", "folds => folds.forEach(fold => fold.open = true)")
    table = page.locator("table[id$='-claims']")
    expect(table.locator("td").first).to_be_visible()
    page.emulate_media(media="print")
    expect(table.locator("tr:visible")).to_have_count(0)
    assert ON_THE_WEB in table.locator("caption").evaluate("caption => getComputedStyle(caption, '::after').content")


def test_the_code_of_every_method_is_printed(page):
    page.emulate_media(media="print")
    page.goto((HTML / "algorithms.html").as_uri())
    for name in "metropolis", "kinetic", "by_list", "update":
        expect(page.locator("pre", has_text=f"def {name}(")).to_be_visible()


def test_every_link_into_a_fold_shows_its_target(page):
    page.set_viewport_size(PHONE)
    folded, links = set(), set()
    for name in PAGES:
        page.goto((HTML / f"{name}.html").as_uri())
        ids = page.eval_on_selector_all("article :is(details, .dropdown) [id]", "parts => parts.map(part => part.id)")
        folded |= {f"{page.url}#{label}" for label in ids}
        found = page.eval_on_selector_all("article a:not(.headerlink)", "links => links.map(a => a.href)")
        links |= {(page.url, link) for link in found}
    into_folds = sorted((source, link) for source, link in links if link in folded)
    assert any("pairs.html#equation-" in link for _, link in into_folds)

    for source, link in into_folds:
        page.goto("about:blank")
        page.goto(source)
        expect(page.locator(".math:not(:has(mjx-container))")).to_have_count(0, timeout=30_000)
        page.evaluate("link => [...document.querySelectorAll('article a')].find(a => a.href === link).click()", link)
        page.wait_for_url(link)
        page.wait_for_function(TARGET_SHOWS)


def test_a_fold_opens_for_an_address_and_again_for_a_link_to_it(page):
    page.goto((HTML / "pairs.html").as_uri() + "#equation-wave-damping")
    page.wait_for_function(TARGET_SHOWS)
    page.locator(".dropdown:has(:target) > .admonition-title").click()
    expect(page.locator(":target")).to_be_hidden()
    page.locator("article a[href='#equation-wave-damping']:visible").first.click()
    page.wait_for_function(TARGET_SHOWS)


@pytest.mark.parametrize("name", ["index", "verdicts"])
def test_a_phone_shows_the_verdicts_without_scrolling_sideways(page, name):
    page.set_viewport_size(PHONE)
    page.goto((HTML / f"{name}.html").as_uri())
    box = page.locator("article table").first.locator("th", has_text="Verdict").bounding_box()
    assert box["x"] + box["width"] <= PHONE["width"]


def test_the_labels_of_rows_stay_while_a_table_scrolls(page):
    page.set_viewport_size(PHONE)
    page.goto((HTML / "speedup.html").as_uri())
    table = page.locator("#tab-speedup-table1")
    expect(table).to_have_class(re.compile("labels-stay"))
    assert table.evaluate("table => { table.scrollLeft = 1000; return table.scrollLeft }") > 50
    label = table.locator("td").first
    assert label.bounding_box()["x"] == pytest.approx(table.bounding_box()["x"], abs=2)
    assert label.evaluate(BACKGROUND)[3] == 255


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_row_under_the_pointer_takes_a_quiet_shade(page, theme):
    page.emulate_media(color_scheme=theme)
    page.goto((HTML / "guide" / "building.html").as_uri())
    row = page.locator("article tbody tr").first
    before = row.evaluate(BACKGROUND)
    row.hover()
    assert 5 < max(abs(new - old) for new, old in zip(row.evaluate(BACKGROUND), before, strict=True)) < 30


def test_the_api_reference_shows_no_markup(page):
    page.goto((HTML / "guide" / "api.html").as_uri())
    assert "`" not in page.locator("article.bd-article").inner_text()
    fields = set(page.locator(".field-list > dt").all_text_contents())
    assert "Returns:" in fields and "Return type:" not in fields  # a colon in the first line makes a type of it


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
    for words in (
        "Holds",
        "Holds for J = 1 and a long look-ahead; fails for J ≥ 2 where the density varies",
        "Except for blocked cars",
    ):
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
    ("query", "pages"),
    [
        ("papermill", {"guide/rerunning"}),
        ("Dask", {"guide/clusters"}),
        ("burn_in", {"guide/rerunning", "guide/scripts"}),
        ("vehicle_length", {"guide/detectors"}),
        ("how to install", {"guide/building"}),
        ("How do I publish?", {"guide/building"}),
        ("lookahead", {"look_ahead"}),
        ("What reproduces", {"verdicts"}),
    ],
)
def test_a_search_puts_the_page_on_its_subject_among_the_first_three(page, site, query, pages):
    page.goto(f"{site}/search.html?q={query}")
    expect(page.locator(".search-summary")).to_contain_text("Search finished")
    links = page.eval_on_selector_all("#search-results li > a", "links => links.map(a => a.getAttribute('href'))")
    assert pages & {link.partition(".html")[0] for link in links[:3]}, links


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
