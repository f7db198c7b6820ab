"""Order the pages that a search finds by how much they use its words, and let a query leave out hyphens.

Sphinx knows only whether a page has a word, and whether in a heading. It breaks ties by the alphabet.
"""

import json
import re
from collections import Counter, defaultdict
from pathlib import Path
from statistics import mean
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

SCRIPT = Path(__file__).with_suffix(".js")
NAMED = 5  # the uses that a page's own name counts for, and so does a name that the Guide's prose sets as code


def text_of(app: Sphinx, page: str) -> str:
    parts = [page.replace("_", " ")] * NAMED
    for part in app.env.get_doctree(page).findall(nodes.Text):
        is_name = page.startswith("guide/") and isinstance(part.parent, nodes.literal) and part.isidentifier()
        parts += [part] * (NAMED if is_name else 1)
    return " ".join(parts).lower()


def count_words(app: Sphinx, text: str) -> Counter[str]:
    language = app.builder.indexer.lang
    counts: Counter[str] = Counter()
    for word, times in Counter(language.split(text)).items():
        if word.isidentifier():
            counts[language.stem(word)] += times
    return counts


def weigh(pages: dict[str, Counter[str]]) -> dict[str, dict[str, float]]:
    """For each page and word, a weight below 1 that grows with its uses and falls with the length, as in BM25."""
    usual_length = mean(counts.total() for counts in pages.values())
    weights: dict[str, dict[str, float]] = defaultdict(dict)
    for page, counts in pages.items():
        damping = 0.5 + 1.5 * counts.total() / usual_length
        for word, times in counts.items():
            if times > 1:  # one use is no sign of a subject, and to leave those out halves the file
                weights[page][word] = round(times / (times + damping), 2)
    return weights


def hyphenated(text: str) -> dict[str, str]:
    """The book's spelling, such as look-ahead, for each compound that it never writes as one word."""
    words = set(re.findall(r"\w+", text))
    compounds = sorted(set(re.findall(r"\b[a-z]{2,}(?:-[a-z]{2,})+\b", text)))
    spellings = {compound.replace("-", ""): compound for compound in compounds}
    return {joined: compound for joined, compound in spellings.items() if joined not in words}


def add_script(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None) -> None:
    if page != "search":
        return
    texts = {name: text_of(app, name) for name in sorted(app.env.found_docs)}
    weights = weigh({name: count_words(app, text) for name, text in texts.items()})
    spellings = hyphenated(" ".join(texts.values()))
    target = Path(app.outdir, "_static", SCRIPT.name)
    target.parent.mkdir(exist_ok=True)
    data = json.dumps({"weights": weights, "spellings": spellings}, separators=(",", ":"))
    target.write_text(f"{SCRIPT.read_text('utf-8')}\nprepareSearch({data});\n", "utf-8")
    app.add_js_file(SCRIPT.name, loading_method="defer")  # after Sphinx's own script has loaded, and before it searches


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", add_script)
    return {"parallel_read_safe": True}
