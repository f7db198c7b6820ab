"""A chapter's parameters going in, and its words, tables, figures and files coming out."""

import csv
import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .. import runs
from .._version import VERSION
from ..model import Model
from . import display, files, parameters, rerunning, seeds, sharing
from .display import Picture, literal, one_line
from .parameters import Readers

Rows = Iterable[Sequence[Any]]


def _brief(value: Any) -> str:
    if isinstance(value, list):
        items = [_brief(item) for item in value]
        if len(items) > 10:
            return f"[{items[0]}, …, {items[-1]}] ({len(items)} values)"
        return f"[{', '.join(items)}]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return getattr(value, "__name__", None) or re.sub(r" at 0x\w+", "", str(value))  # the same in every run


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("scheduler needs Dask: install this package with its 'cluster' extra") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"scheduler must be the address of a running Dask scheduler, got {address!r}") from error


class Chapter:
    """Check a notebook's parameters, convert them in place, and show them.

    If the parameters' cell is run again, the chapter shows and runs nothing more until it has been made afresh.

    Args:
        name: The prefix of the files written to `output`.
        namespace: The notebook's `globals()`.
        names: Its parameters, separated by spaces. Any other name passed to papermill stops the run.
        strict: Whether any change in a parameter's value stops the chapter, however it was made. The notebook must
            then never assign to a parameter's name. The book's chapters all ask for this.
        readers: By name, functions of `(name, value)` that convert and check further parameters.

    Attributes:
        parameters: The converted values, by name. It cannot be changed.
        number: If set, the captions in a notebook are numbered from it, as in Fig. 3.1.
    """

    def __init__(
        self, name: str, namespace: dict[str, Any], names: str, *, strict: bool = False, readers: Readers | None = None
    ) -> None:
        self._name = name
        self._display = display.for_chapter(name)
        self.number: int | None = None
        self.parameters = MappingProxyType(parameters.read(namespace, names.split(), readers))
        namespace.update(self.parameters)
        self.watch = (rerunning.Watch if strict else rerunning.LenientWatch)(namespace, self.parameters)
        output = self.parameters.get("output")
        scheduler = self.parameters.get("scheduler")
        self._folder = files.folder(output) if output else None
        self._executor = _connect(scheduler) if scheduler else None
        self._show_parameters()

    def _show_parameters(self) -> None:
        given = {name: value for name, value in self.parameters.items() if value is not None}
        shown = ", ".join(literal(f"{name} = {_brief(value)}") for name, value in given.items())
        text = f"*Parameters of this run:* {shown}."
        if given.get("replicas") == 1:
            text += " A result from one replica has no standard error."
        self.say(text)

    def sweep(self, model: Model, *, shared: bool = False, **changes: Any) -> xr.Dataset:
        """`kmc.sweep` with the chapter's densities, duration, replicas and scheduler, and any `changes`.

        Each chapter, model, start and engine gets its own seed, derived from `seed`, so curves are independent. But the
        seed of a `shared` sweep does not depend on the chapter, and a build of the book runs it only once.
        """
        self.watch.require_current()
        names = ("densities", "duration", "replicas")
        settings = {name: value for name, value in self.parameters.items() if name in names}
        if changes.get("engine") == "auto":  # the default, so it is the same experiment
            del changes["engine"]
        experiment = model, changes.get("start"), changes.get("engine")
        settings["seed"] = seeds.derive(self.parameters.get("seed"), "" if shared else self._name, *experiment)
        settings |= {"burn_in": 0.0} | changes  # a sweep is the same whether or not it names the default
        arguments: dict[str, Any] = {"executor": self._executor} | settings
        run = partial(runs.sweep, model, **arguments)
        if not shared:
            return run()
        densities = np.asarray(settings.get("densities")).tolist()
        return sharing.once((model, densities, sorted(settings.items())), run)

    def seed_for(self, *parts: Any) -> int:
        """A seed of its own for the experiment that these names, numbers or models describe."""
        return seeds.derive(self.parameters.get("seed"), self._name, *parts)

    def say(self, text: str) -> None:
        """Show Markdown. Use it for every sentence that holds a result."""
        self.watch.require_current()
        display.markdown(textwrap.dedent(text).strip())

    def table(self, name: str, caption: str, headings: Sequence[str], rows: Rows, *, saved: Rows | None = None) -> None:
        """Show a table of Markdown cells, and write it to `output` as CSV, or else the rows given as `saved`."""
        self.watch.require_current()
        cells = [[str(cell) for cell in row] for row in (headings, *rows)]
        self._display.table(name, self.number, one_line(caption), cells)
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in saved or cells:
            writer.writerow(str(cell).replace("**", "") for cell in row)
        self._write(f"{name}.csv", text.getvalue().encode("utf-8-sig"))  # the mark lets spreadsheets read ± and λ

    def figure(self, name: str, figure: Figure, caption: str, alt: str) -> None:
        """Show a figure with its caption and alternative text, and write it to `output` as PNG and PDF."""
        with display.laid_out(figure):
            self._picture(name, caption, display.as_picture(figure, alt))
            if self._folder:
                self._write(f"{name}.pdf", display.render(figure, "pdf"))

    def animation(self, name: str, gif: bytes, caption: str, alt: str) -> None:
        """Show a GIF, and write it to `output`."""
        width = int.from_bytes(gif[6:8], "little")  # from the file's header
        self._picture(name, caption, Picture(gif, "gif", one_line(alt), width))

    def save(self, name: str, data: xr.Dataset | xr.DataArray | Iterable[xr.Dataset], *, units: bool = True) -> None:
        """Write a result, or several with the same variables, to `output` as netCDF and tidy CSV.

        Without `units`, the headings of the CSV are the bare names.
        """
        self.watch.require_current()
        if not self._folder:
            return
        if isinstance(data, xr.DataArray):
            data = data.to_dataset()
        if not isinstance(data, xr.Dataset):
            data = files.stack(list(data))
        settings = "; ".join(f"{key} = {_brief(value)}" for key, value in self.parameters.items())
        data = data.assign_attrs(chapter=self._name, parameters=settings, version=VERSION)
        self._write(f"{name}.nc", bytes(data.to_netcdf(engine="scipy")))
        self._write(f"{name}.csv", files.tidy(data, units))

    def _picture(self, name: str, caption: str, picture: Picture) -> None:
        self.watch.require_current()
        self._display.picture(name, self.number, one_line(caption), picture)
        self._write(f"{name}.{picture.kind}", picture.content)

    def _write(self, name: str, content: bytes) -> None:
        if self._folder:
            files.write(self._folder / f"{self._name}_{name}", content)
