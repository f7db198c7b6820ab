"""Format the code in the book's pages with ruff, which cannot read MyST itself.

`python -m book._cell_format` rewrites every page, or those named. With `--check` it changes nothing. Either way, it
fails if a line is still too long.
"""

import argparse
import json
import re
import subprocess
import sys
from pathlib import Path

BOOK = Path(__file__).parent
CELL = re.compile(
    r"^(?P<head>```\{code-cell\}.*\n(?:---\n(?:.*\n)*?---\n|:tags:.*\n\n)?)(?P<code>(?:.*\n)*?)(?=```$)", re.M
)
RUFF = [sys.executable, "-m", "ruff", "format", "--isolated", "--stdin-filename=cell.ipynb"]
VISIBLE, FOLDED = 80, 120  # columns: what fits the page, and what the package has


def _width(head: str) -> int:
    return FOLDED if re.search("hide-input|remove-input|remove-cell", head) else VISIBLE


def _formatted(cell: re.Match[str]) -> str:
    if "tags: [parameters" in cell["head"]:  # papermill needs each parameter on one line
        return cell[0]
    # Only in a notebook does ruff accept IPython's magics, and keep the semicolon that hides a cell's value.
    code = {"cell_type": "code", "source": cell["code"], "metadata": {}, "outputs": [], "execution_count": None}
    notebook = {"cells": [code], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
    command = [*RUFF, f"--line-length={_width(cell['head'])}"]
    [tidy] = json.loads(subprocess.check_output(command, input=json.dumps(notebook), encoding="utf-8"))["cells"]
    return cell["head"] + "".join(tidy["source"]).rstrip("\n") + "\n"


def formatted(text: str) -> str:
    return CELL.sub(_formatted, text)


def long_lines(text: str) -> list[int]:
    """The numbers of the lines of code that are too wide for their cell."""
    numbers = []
    for cell in CELL.finditer(text):
        first = text.count("\n", 0, cell.start("code")) + 1
        lines = enumerate(cell["code"].splitlines(), first)
        numbers += [number for number, line in lines if len(line) > _width(cell["head"])]
    return numbers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="such as model or guide/scripts")
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    pages = [BOOK / f"{name}.md" for name in arguments.names] or [*BOOK.glob("*.md"), *BOOK.glob("guide/*.md")]
    faults = []
    for page in sorted(pages):
        text = page.read_text("utf-8")
        if not text.startswith("---\njupytext:"):
            continue
        tidy = formatted(text)
        if tidy != text and arguments.check:
            faults.append(f"{page}: its code is not formatted; run 'make notebooks'")
        elif tidy != text:
            page.write_text(tidy, "utf-8", newline="\n")
            text = tidy
        faults += [f"{page}:{number}: line too long" for number in long_lines(text)]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
