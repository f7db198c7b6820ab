"""The MyST that the chapters use, as plain Markdown. Anything else raises an error, so that none shows raw."""

import re
from pathlib import Path

import pybtex.database
from pybtex.backends.plaintext import Backend
from pybtex.style.formatting.plain import Style

from . import numbers

LIVE_RING = re.compile(r"^```\{live-ring\}\n```\n*", re.MULTILINE)
EQUATION = re.compile(r"^\$\$\n(.*?)\n\$\$(?: \(([\w-]+)\))?$", re.MULTILINE | re.DOTALL)  # formula, label
REFERENCE = re.compile(r"\{(eq|prf:ref|numref)\}`([\w-]+)`")  # role, label
CITATION = re.compile(r"\{cite\}`([\w,]+)`")  # keys
LINK = re.compile(r"\[([^\[\]]+)\]\(([\w/]+)\.md\)")  # words, page
DEFINITION = re.compile(r"^(.+)\n: ", re.MULTILINE)  # term
BLOCK = re.compile(r"^:::\{([\w:]+)\} ?([^\n]*)\n(.*?)\n:::$", re.MULTILINE | re.DOTALL)  # kind, title, body
OTHER_MYST = re.compile(r"\{[\w:-]+\}`|^(:::|```\{)|\.md\b[)#]|^\([\w-]+\)=", re.MULTILINE)


class Prose:
    """Converts the text of one chapter, and remembers what it cites."""

    def __init__(self, book: Path) -> None:
        self._chapters = numbers.of_chapters(book)
        self._labels = numbers.of_labels(book)
        self._works = pybtex.database.parse_file(book / "references.bib", encoding="utf-8").entries
        self._cited: list[str] = []

    def convert(self, text: str) -> str:
        text = LIVE_RING.sub("", text)
        text = EQUATION.sub(self._equation, text)
        text = REFERENCE.sub(lambda role: self._labels[role[1], role[2]], text)
        text = CITATION.sub(self._citation, text)
        text = LINK.sub(self._link, text)
        text = DEFINITION.sub(r"**\1.** ", text)
        text = BLOCK.sub(self._block, text)
        if left := OTHER_MYST.search(text):
            raise ValueError(
                f"book/_notebook_export/prose.py cannot convert {text[left.start() :][:60]!r}. "
                "book/guide/contributing.md lists the MyST that a chapter may use."
            )
        return text.strip()

    def references(self) -> str:
        """The list of the works cited so far, or nothing."""
        lines = []
        for number, key in enumerate(self._cited, 1):
            entry = Style().format_entry(key, self._works[key]).text.render(Backend())
            lines.append(f"{number}. {entry}")
        return "\n".join(["## References", "", *lines]) if lines else ""

    def _equation(self, found: re.Match[str]) -> str:
        # On one line, so that a quotation's > or a leading + cannot get into it.
        formula = " ".join(found[1].split())
        if found[2]:
            number = self._labels["eq", found[2]].strip("()")
            formula += rf" \tag{{{number}}}"
        return f"$${formula}$$"

    def _citation(self, found: re.Match[str]) -> str:
        keys = found[1].split(",")
        self._cited += [key for key in keys if key not in self._cited]
        return f"[{', '.join(str(self._cited.index(key) + 1) for key in keys)}]"

    def _link(self, found: re.Match[str]) -> str:
        # A link would break as soon as the notebook is downloaded, or papermill writes it somewhere else.
        words, page = found.groups()
        if page in self._chapters:
            return f"{words} (chapter {self._chapters[page]})"
        return f"{words} (in the book's Guide)"

    def _block(self, found: re.Match[str]) -> str:
        kind, title, body = found.groups()
        options = dict(re.findall(r"^:(\w+): (.*)$", body, re.MULTILINE))
        body = re.sub(r"^:\w+: .*\n", "", body, flags=re.MULTILINE).strip()
        if kind == "prf:proof":
            gap = "\n\n" if body.endswith("$$") else " "
            return f"*Proof.* {body}{gap}$\\square$"
        if "dropdown" in options.get("class", ""):
            return f"<details><summary><b>{title}</b></summary>\n\n{body}\n\n</details>"
        if kind.startswith("prf:"):
            title = f"{self._labels['prf:ref', options['label']]}: {title}"
        elif kind != "admonition":
            return found[0]
        lines = f"**{title}**\n\n{body}".splitlines()
        return "\n".join(f"> {line}".rstrip() for line in lines)
