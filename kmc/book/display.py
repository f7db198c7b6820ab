"""Showing words, tables and pictures: as plain output in a notebook, and as numbered MyST in the book's build."""

import base64
import contextlib
import io
import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from IPython.display import Markdown, display
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from . import files


class Picture(NamedTuple):
    content: bytes
    kind: str  # png or gif
    alt: str
    width: int  # on the page, in pixels


@contextlib.contextmanager
def laid_out(figure: Figure) -> Iterator[None]:
    """Arrange the panels once. Left to itself, matplotlib does that, and draws twice, for every file."""
    for text in figure.findobj(Text):
        if not text.get_text().isascii() or re.search(r"(?<!\\)%", text.get_text()):
            text.set_usetex(False)  # under text.usetex, LaTeX would stop at a λ, and take a % for a comment
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
        figure.set_layout_engine(None)
    try:
        yield
    finally:
        figure.set_layout_engine(engine)


def render(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    with rc_context({"pdf.fonttype": 42}):  # TrueType, since many publishers refuse Type 3
        figure.savefig(image, format=kind, dpi=200)
    return image.getvalue()


def as_picture(figure: Figure, alt: str) -> Picture:
    return Picture(render(figure, "png"), "png", one_line(alt), round(100 * figure.get_figwidth()))


def literal(value: object) -> str:
    """A reader's value as Markdown code, where none of its characters has a meaning."""
    text = one_line(str(value))
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * (longest_run + 1)
    return f"{fence} {text} {fence}"


def one_line(text: str) -> str:
    return re.sub(r"[^\S\u00a0]+", " ", text).strip()


def markdown(text: str) -> None:
    display(Markdown(text))


def _grid(rows: Sequence[Sequence[str]]) -> str:
    lines = []
    for row in rows:
        cells = [one_line(cell).replace("|", r"\|") for cell in row]
        line = f"| {' | '.join(cells)} |"
        lines.append(re.sub(" ([±=]) ", "\u00a0\\1\u00a0", line))  # keep a value on one line
    lines.insert(1, "|---" * len(rows[0]) + "|")
    return "\n".join(lines)


class InNotebook:
    """Output that any notebook viewer shows. Given the chapter's `number`, captions are numbered as in the book."""

    def __init__(self) -> None:
        self._seen: dict[str, list[str]] = {"Fig.": [], "Table": []}

    def _heading(self, kind: str, name: str, number: int | None) -> str:
        names = self._seen[kind]
        if name not in names:  # a cell that is run again keeps its number
            names.append(name)
        return f"*{kind} {number}.{names.index(name) + 1}* " if number else ""

    def table(self, name: str, number: int | None, caption: str, rows: Sequence[Sequence[str]]) -> None:
        markdown(f"{self._heading('Table', name, number)}{caption}\n\n{_grid(rows)}")

    def picture(self, name: str, number: int | None, caption: str, picture: Picture) -> None:
        self.unnumbered(name, picture)
        markdown(self._heading("Fig.", name, number) + caption)

    def unnumbered(self, name: str, picture: Picture) -> None:
        mime = f"image/{picture.kind}"
        bundle = {mime: base64.b64encode(picture.content).decode(), "text/plain": picture.alt}
        display(bundle, metadata={mime: {"alt": picture.alt, "width": picture.width}}, raw=True)


class InBook:
    """Directives that Sphinx numbers, with the labels fig-<chapter>-<name> and tab-<chapter>-<name>."""

    def __init__(self, chapter: str, figures: Path) -> None:
        self._chapter = chapter
        self._figures = figures

    def table(self, name: str, number: int | None, caption: str, rows: Sequence[Sequence[str]]) -> None:
        files.write(self._figures / f"{self._chapter}_{name}.md", _grid(rows).encode())  # for other pages to include
        markdown(f":::{{table}} {caption}\n:name: tab-{self._chapter}-{name}\n\n{_grid(rows)}\n:::")

    def picture(self, name: str, number: int | None, caption: str, picture: Picture) -> None:
        markdown(f":::{{figure}} {self._store(name, picture)}\n:name: fig-{self._chapter}-{name}\n\n{caption}\n:::")

    def unnumbered(self, name: str, picture: Picture) -> None:
        markdown(f":::{{image}} {self._store(name, picture)}\n:::")

    def _store(self, name: str, picture: Picture) -> str:
        """Write the picture where Sphinx will find it, and return a directive's argument and options."""
        stem = f"{self._chapter}_{name}"
        files.write(self._figures / f"{stem}.{picture.kind}", picture.content)
        if picture.kind == "gif":  # given a *, each builder takes a kind of file that it can show
            files.write(self._figures / f"{stem}.pdf", _stills(picture.content))
        alt = json.dumps(picture.alt, ensure_ascii=False)
        return f"/_build/figures/{stem}.*\n:alt: {alt}\n:width: {picture.width}px"


def for_chapter(name: str) -> InNotebook | InBook:
    build = os.environ.get("KMC_BUILD")  # set by the book's build
    return InBook(name, Path(build, "figures")) if build else InNotebook()


def _stills(gif: bytes) -> bytes:
    """The first, middle and last frames side by side, as a PDF."""
    film = Image.open(io.BytesIO(gif))
    last = getattr(film, "n_frames", 1) - 1
    strip = Image.new("RGB", (3 * film.width, film.height))
    for place, frame in enumerate((0, last // 2, last)):
        film.seek(frame)
        strip.paste(film.convert("RGB"), (place * film.width, 0))
    pdf = io.BytesIO()
    strip.save(pdf, "PDF", resolution=200, quality=95)
    return pdf.getvalue()
