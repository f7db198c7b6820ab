"""How the build behaves, on a book of a page or two that has the real one's extensions."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.support import ROOT

pytestmark = [pytest.mark.building, pytest.mark.skipif(os.name == "nt", reason="these use POSIX signals")]

HEAD = """---
jupytext: {text_representation: {format_name: myst}}
kernelspec: {name: python3, display_name: Python}
---
"""
DRAW = """from kmc import plots
from kmc.book import Chapter
Chapter("first", {}, "").figure("empty", plots.panels()[0], "A figure.", "Empty axes.")"""
# A build that is started from a background job would inherit an ignored Ctrl-C.
MAIN = """import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
from jupyter_book.cli.main import main
main()"""


@pytest.fixture
def build(tmp_path):
    source = tmp_path / "book"
    source.mkdir()
    extensions = dict.fromkeys(("execution", "output_folder"), str(ROOT / "book" / "_ext"))
    config = {"execute": {"execute_notebooks": "cache"}, "sphinx": {"local_extensions": extensions}}
    config["sphinx"]["config"] = {"nb_render_markdown_format": "myst"}
    config["parse"] = {"myst_enable_extensions": ["colon_fence"]}
    (source / "_config.yml").write_text(json.dumps(config))
    (source / "_toc.yml").write_text("format: jb-book\nroot: index\nchapters: [file: first]")
    started = []

    def build(code, index="", **environment):
        (source / "index.md").write_text(f"# Front\n\n{index}")
        (source / "first.md").write_text(f"{HEAD}\n# First\n\n```{{code-cell}}\n{code}\n```\n")
        command = [sys.executable, "-c", MAIN, "build", "-W", source, "--path-output", tmp_path / "my output"]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        started.append(subprocess.Popen(command, env=os.environ | environment, **options))
        return started[-1]

    yield build
    for process in started:
        process.terminate()
        process.wait(60)


def waiting_kernel(build, tmp_path):
    """A build whose page never ends, and that page's kernel."""
    note = tmp_path / "pid"
    code = (
        f"import os, time\nopen('pid', 'w').write(str(os.getpid()))\nos.rename('pid', {str(note)!r})\ntime.sleep(200)"
    )
    process = build(code)
    deadline = time.monotonic() + 100
    while not note.exists():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.05)
    return process, psutil.Process(int(note.read_text()))


def test_pages_run_on_the_builds_python_and_write_only_to_the_output_folder(build, tmp_path):
    other = tmp_path / "jupyter" / "kernels" / "python3"
    other.mkdir(parents=True)
    spec = {"argv": [sys.executable, "-c", "raise SystemExit(1)"], "display_name": "Other", "language": "python"}
    (other / "kernel.json").write_text(json.dumps(spec))
    front = "```{image} /_build/figures/first_empty.png\n```"
    process = build(DRAW, front, JUPYTER_PATH=str(tmp_path / "jupyter"))
    output, _ = process.communicate(timeout=200)
    assert process.returncode == 0, output
    assert {path.name for path in (tmp_path / "book").iterdir()} == {"_config.yml", "_toc.yml", "index.md", "first.md"}
    html = tmp_path / "my output" / "_build" / "html"
    assert (html / "_images" / "first_empty.png").exists()
    assert all('src="_images/first_empty.png"' in (html / f"{page}.html").read_text() for page in ("index", "first"))


def test_a_second_build_is_refused_and_ctrl_c_leaves_no_kernel(build, tmp_path):
    first, kernel = waiting_kernel(build, tmp_path)
    second = build(DRAW)
    assert "Another build is writing to" in second.communicate(timeout=60)[0]
    assert second.returncode != 0 and first.poll() is None

    first.send_signal(signal.SIGINT)
    time.sleep(0.02)  # signals that arrive together count as one
    first.send_signal(signal.SIGINT)
    output, _ = first.communicate(timeout=30)
    assert first.returncode != 0 and "interrupted" in output and "Traceback" not in output
    assert not kernel.is_running()


def test_a_killed_kernel_is_named(build, tmp_path):
    process, kernel = waiting_kernel(build, tmp_path)
    kernel.kill()
    assert "first.md failed: Kernel died" in process.communicate(timeout=60)[0]
    assert process.returncode != 0


def test_a_page_that_uses_pyplot_is_the_same_under_any_matplotlibrc(build, tmp_path):
    settings = tmp_path / "matplotlibrc"
    settings.write_text("text.usetex: True\ntext.color: white\nfigure.facecolor: black\nbackend: pdf")
    pictures = []
    for environment in {}, {"MATPLOTLIBRC": str(settings), "MPLBACKEND": "pdf"}:
        process = build("import matplotlib.pyplot as plt\nplt.title('A title');", **environment)
        output, _ = process.communicate(timeout=200)
        assert process.returncode == 0, output
        [picture] = (tmp_path / "my output" / "_build" / "html" / "_images").iterdir()
        pictures.append(picture.read_bytes())
        shutil.rmtree(tmp_path / "my output")
    assert pictures[0] == pictures[1]


@pytest.fixture
def checkout(tmp_path):
    """The real configuration and extensions, with one page."""
    book = tmp_path / "book"
    shutil.copytree(ROOT / "book" / "_ext", book / "_ext", ignore=shutil.ignore_patterns("__pycache__", "node_modules"))
    for name in "_config.yml", "references.bib":
        shutil.copyfile(ROOT / "book" / name, book / name)
    (book / "_toc.yml").write_text("format: jb-book\nroot: index")
    (book / "index.md").write_text("# The front page")
    return tmp_path


def jb_build(source, folder):
    return subprocess.run([sys.executable, "-c", MAIN, "build", source], cwd=folder, capture_output=True, text=True)


def test_a_build_of_the_top_level_gives_the_right_command_and_leaves_nothing(checkout):
    for name in "_config.yml", "_toc.yml":
        (checkout / name).symlink_to(f"book/{name}")
    before = set(checkout.rglob("*"))
    result = jb_build(".", checkout)
    assert result.returncode != 0
    assert result.stderr == "The book is in the folder book. Run: jb build book\n"
    assert set(checkout.rglob("*")) == before


@pytest.mark.parametrize("make_link", [Path.symlink_to, Path.write_text], ids=["links", "links as text"])
def test_the_links_at_the_top_level_do_the_build_no_harm(checkout, make_link):
    for name in "_config.yml", "_toc.yml":
        make_link(checkout / name, f"book/{name}")
    result = jb_build("book", checkout)
    assert result.returncode == 0, result.stderr
    assert "The front page" in (checkout / "book" / "_build" / "html" / "index.html").read_text("utf-8")
    assert not (checkout / "_build").exists()
