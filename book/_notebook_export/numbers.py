"""The numbers that Sphinx gives to chapters, equations, theorems, figures and tables, from the sources alone."""

import re
from collections import Counter
from pathlib import Path

import yaml

EQUATION = r"^\$\$ \((?P<equation>[\w-]+)\)$"
THEOREM = r"^:::\{prf:(?P<kind>\w+)\}.*\n:label: (?P<theorem>[\w-]+)$"
OUTPUT = r'page\.(?P<method>figure|animation|table)\(\s*"(?P<output>\w+)"'


def of_chapters(book: Path) -> dict[str, int]:
    contents = yaml.safe_load((book / "_toc.yml").read_text("utf-8"))
    numbered = [part for part in contents["parts"] if part.get("numbered")]
    names = [chapter["file"] for part in numbered for chapter in part["chapters"]]
    return {name: number for number, name in enumerate(names, 1)}


def of_labels(book: Path) -> dict[tuple[str, str], str]:
    """What a reference shows, by its role and label: (2.1), Lemma 2.1, Fig. 2.1 or Table 2.1."""
    shown = {}
    for name, chapter in of_chapters(book).items():
        counts: Counter[str] = Counter()
        text = (book / f"{name}.md").read_text("utf-8")
        for found in re.finditer(f"{EQUATION}|{THEOREM}|{OUTPUT}", text, re.MULTILINE):
            if found["equation"]:
                key, form = ("eq", found["equation"]), "({})"
            elif found["theorem"]:
                key, form = ("prf:ref", found["theorem"]), found["kind"].title() + " {}"
            elif found["method"] == "table":
                key, form = ("numref", f"tab-{name}-{found['output']}"), "Table {}"
            else:
                key, form = ("numref", f"fig-{name}-{found['output']}"), "Fig. {}"
            counts[form] += 1
            shown[key] = form.format(f"{chapter}.{counts[form]}")
    return shown
