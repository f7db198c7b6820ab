"""Running a chapter's notebook, and reading what it showed."""

import gc
import re
import subprocess
import sys
import textwrap
import warnings
from types import SimpleNamespace

import jupytext
import nbformat
import papermill
import pytest
from jupyter_client import KernelManager

from kmc.book import Chapter, display
from tests.support import ROOT


def notebook(name):
    return ROOT / "notebooks" / f"{name}.ipynb"


def _run_in(kernel, code):
    client = kernel.client()
    client.start_channels()
    client.execute(code, reply=True, timeout=60)
    client.stop_channels()


@pytest.fixture(scope="session")
def kernel():
    manager = KernelManager()
    manager.start_kernel(extra_arguments=["--HistoryManager.enabled=False"])
    # The collector is set as in conftest.py, or each %reset would search the libraries.
    _run_in(manager, "import gc; gc.set_threshold(50_000); import kmc.book, kmc.plots, scipy.stats; gc.freeze()")
    yield manager
    manager.shutdown_kernel(now=True)


@pytest.fixture
def execute(kernel, tmp_path):
    """Run a notebook by papermill, in tmp_path. The tests share a kernel, since one is slow to start."""

    def execute(path, parameters):
        _run_in(kernel, f"%reset -f\n%cd -q {tmp_path.as_posix()}")
        options = {"progress_bar": False, "request_save_on_cell_execute": False, "km": kernel}
        try:
            papermill.execute_notebook(path, tmp_path / "out.ipynb", parameters, **options)
        finally:
            with warnings.catch_warnings(action="ignore"):
                gc.collect()  # papermill leaves its sockets open, and a later test would get the warning

    return execute


def run(name, folder, *arguments):
    command = [sys.executable, "-u", "-m", "papermill", notebook(name), "out.ipynb", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def one_cell(code, folder, monkeypatch, *arguments):
    """Run a reader's notebook from the command line."""
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    cells = [nbformat.v4.new_code_cell(textwrap.dedent(code))]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / "mine.ipynb")
    monkeypatch.setattr("tests.support.chapters.notebook", lambda name: folder / "mine.ipynb")
    return run("mine", folder, *arguments)


def outputs(folder):
    return [output for cell in nbformat.read(folder / "out.ipynb", 4).cells for output in cell.get("outputs", [])]


def prose(folder):
    return "\n".join(output.get("data", {}).get("text/markdown", "") for output in outputs(folder))


def show(name, *, unmeasured=False, **parameters):
    """Run a chapter in this process without rendering, and return its names, words, figures and data."""
    shown = SimpleNamespace(names={}, words=[], figures={}, data={})

    def figure(page, label, figure, caption, alt):
        shown.figures[label] = figure
        shown.words += [caption, alt]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Chapter, "figure", figure)
        patch.setattr(Chapter, "save", lambda page, label, data, **options: shown.data.update({label: data}))
        patch.setattr(display, "display", lambda thing, **options: shown.words.append(getattr(thing, "data", "")))
        for cell in jupytext.read(ROOT / "book" / f"{name}.md").cells:
            tags = cell.metadata.get("tags", ())
            if cell.cell_type == "code" and "ring-still" not in tags:
                exec(cell.source, shown.names)
            if "parameters" in tags:
                shown.names.update(parameters)
    shown.text = display.one_line(" ".join(shown.words[1:]))  # the first lists the parameters
    assert not re.search(r"\b(nan|inf|1 runs|1 cars are)\b", shown.text)
    assert unmeasured or "not measurable" not in shown.text
    return shown


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]
