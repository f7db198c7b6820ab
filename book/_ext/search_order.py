"""Order the pages that a search finds by how much they use its words.

Sphinx knows only whether a page has a word, and whether in a heading. It breaks ties by the alphabet.
"""

import json
from collections import Counter, defaultdict
from pathlib import Path
from statistics import mean
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

SCRIPT = Path(__file__).with_suffix(".js")


def count_words(app: Sphinx, page: str) -> Counter[str]:
    language = app.builder.indexer.lang
    text = " ".join(app.env.get_doctree(page).findall(nodes.Text))
    counts: Counter[str] = Counter()
    for word, times in Counter(language.split(text.lower())).items():
        if word.isalpha():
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


def add_script(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None) -> None:
    if page != "search":
        return
    weights = weigh({name: count_words(app, name) for name in sorted(app.env.found_docs)})
    target = Path(app.outdir, "_static", SCRIPT.name)
    target.parent.mkdir(exist_ok=True)
    data = json.dumps(weights, separators=(",", ":"))
    target.write_text(f"{SCRIPT.read_text('utf-8')}\norderSearch({data});\n", "utf-8")
    app.add_js_file(SCRIPT.name, loading_method="defer")  # after Sphinx's own script has loaded, and before it searches


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", add_script)
    return {"parallel_read_safe": True}
