"""How the build behaves, on a book of a page or two that has the real one's extensions."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest
from PIL import Image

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
PYPLOT = """import datetime
import matplotlib.pyplot as plt
plt.plot([datetime.datetime(2000, 1, 1, hour) for hour in (1, 5)], [0, 1])
plt.title("A title");"""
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
    started = []

    def build(code, index="", pages=None, main=MAIN, **environment):
        pages = {"first": code} | (pages or {})
        contents = {"format": "jb-book", "root": "index", "chapters": [{"file": name} for name in pages]}
        (source / "_toc.yml").write_text(json.dumps(contents))
        (source / "index.md").write_text(f"# Front\n\n{index}")
        for name, cell in pages.items():
            (source / f"{name}.md").write_text(f"{HEAD}\n# {name}\n\n```{{code-cell}}\n{cell}\n```\n")
        command = [sys.executable, "-c", main, "build", "-W", source, "--path-output", tmp_path / "my output"]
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


def finish(process):
    output, _ = process.communicate(timeout=300)
    assert process.returncode == 0, output
    return output


def take_page(tmp_path):
    """The first page and its pictures. The output folder is then removed."""
    html = tmp_path / "my output" / "_build" / "html"
    built = (html / "first.html").read_text("utf-8"), [path.read_bytes() for path in sorted(html.glob("_images/*"))]
    shutil.rmtree(tmp_path / "my output")
    return built


def test_a_page_is_the_same_under_any_settings_of_matplotlib_and_ipython(build, tmp_path, monkeypatch):
    code = f"{DRAW}\n{PYPLOT}"
    fonts = {"MPLCONFIGDIR": str(tmp_path / "matplotlib")}
    finish(build(code, **fonts))
    plain = take_page(tmp_path)
    assert len(plain[1]) == 2
    [font_cache] = (tmp_path / "matplotlib").glob("fontlist*.json")
    written = font_cache.stat().st_mtime_ns

    dark = "text.usetex: True\ntext.color: white\nfigure.facecolor: black\nbackend: pdf\ntimezone: Asia/Tokyo"
    profile = """c.InteractiveShell.ast_node_interactivity = "all"
c.InlineBackend.rc = {"figure.facecolor": "black"}
c.InlineBackend.figure_formats = ["svg"]"""
    startup = "get_ipython().ast_node_interactivity = 'all'"
    files = {
        "named/matplotlibrc": dark,
        "matplotlib/matplotlibrc": dark,
        "matplotlib/stylelib/old.mplstyle": "no.such.key: 1",
        "working/matplotlibrc": dark,
        "ipython/profile_default/ipython_config.py": profile,
        "ipython/profile_default/startup/first.py": startup,
        "startup.py": startup,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path / "working")
    places = {"MATPLOTLIBRC": "named", "IPYTHONDIR": "ipython", "PYTHONSTARTUP": "startup.py"}
    settings = {name: str(tmp_path / place) for name, place in places.items()}
    finish(build(code, MPLBACKEND="no such backend", **fonts, **settings))
    assert take_page(tmp_path) == plain
    assert font_cache.stat().st_mtime_ns == written


def test_the_settings_of_one_page_do_not_reach_the_next(build, tmp_path):
    note = f"import os\nprint(os.getpid(), file=open({str(tmp_path / 'kernels')!r}, 'a'), flush=True)"
    change = "import matplotlib\nmatplotlib.rcParams.update({'font.size': 30, 'timezone': 'Asia/Tokyo'})"
    pictures = []
    for before in "", f"{change}\nmatplotlib.use('pdf')":
        # These two names run alone and in this order. With one core they share a kernel.
        pages = {"algorithms": f"{note}\n{before}", "speedup": f"{note}\n{PYPLOT}"}
        finish(build("", pages=pages, main=f"import os\nos.sched_getaffinity = lambda pid: {{0}}\n{MAIN}"))
        pictures.append(take_page(tmp_path)[1])
    assert len(set((tmp_path / "kernels").read_text().split())) == 2  # one for each build
    assert len(pictures[0]) == 1 and pictures[0] == pictures[1]


@pytest.mark.parametrize(("length", "transport"), [(1, "ipc"), (110, "tcp")])
def test_kernels_use_local_sockets_unless_the_path_is_too_long(build, length, transport):
    code = f"import ipykernel\nassert ipykernel.get_connection_info(unpack=True)['transport'] == {transport!r}"
    with tempfile.TemporaryDirectory(prefix="x" * length, dir="/tmp") as scratch:
        output = finish(build(code, TMPDIR=scratch))
    assert ("without encryption" in output) == (transport == "tcp")


@pytest.mark.parametrize("error", ["ENOLCK", "ENOSYS", "EACCES"])
def test_a_disk_without_locks_is_built_on(build, tmp_path, error):
    refuse = f"""import errno, fcntl
def flock(*arguments):
    raise OSError(errno.{error}, "refused")
fcntl.flock = flock
"""
    code = f"{refuse}from kmc.book import sharing\nprint([sharing.once('key', lambda: n) for n in (7, 8)])"
    finish(build(code, main=refuse + MAIN))
    page, _ = take_page(tmp_path)
    assert "[7, 7]" in page and "output stderr" not in page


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


def jb_build(source, folder, *options):
    command = [sys.executable, "-c", MAIN, "build", source, *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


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


@pytest.mark.parametrize(
    ("builder", "file", "size"),
    [("html", "index.html", "width: 100.0px"), ("latex", "nonlocal-traffic-kmc.tex", r"width=0.50000")],
)
def test_an_image_may_be_scaled(checkout, builder, file, size):
    Image.new("RGB", (200, 100)).save(checkout / "book" / "black.png")
    (checkout / "book" / "index.md").write_text("# The front page\n\n```{image} black.png\n:scale: 50\n```")
    result = jb_build("book", checkout, "--builder", builder)
    assert result.returncode == 0, result.stderr
    assert size in (checkout / "book" / "_build" / builder / file).read_text("utf-8")
