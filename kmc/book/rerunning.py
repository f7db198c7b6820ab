"""Noticing that a live notebook's parameters have changed since its `Chapter` read them.

The chapter keeps the values that it checked. Its results would then mix those with the new ones.
"""

import ast
from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any

import numpy as np
from IPython import get_ipython

from . import display

ADVICE = (
    'The parameters have changed since they were checked. Run the cell with "page = Chapter(…)" again, which is '
    'folded under "Check the parameters", and then the cells below it.'
)


class Outdated(RuntimeError):
    def _render_traceback_(self) -> list[str]:
        return [str(self)]  # IPython shows this in place of a traceback


class Watch:
    """Compares a notebook's namespace with the values that were read from it."""

    def __init__(self, namespace: Mapping[str, Any], values: Mapping[str, Any]) -> None:
        self._namespace = namespace
        mutable = list | dict | np.ndarray  # these can be changed in place, so they are compared with a copy
        self._values = {name: copy(value) if isinstance(value, mutable) else value for name, value in values.items()}
        self._changed: set[str] = set()
        if shell := get_ipython():
            for callback in list(shell.events.callbacks["post_run_cell"]):
                if isinstance(getattr(callback, "__self__", None), Watch):
                    shell.events.unregister("post_run_cell", callback)
            shell.events.register("post_run_cell", self._after_a_cell)

    def outdated(self, names: Iterable[str] = ()) -> bool:
        """Whether a parameter has had another value. Putting it back does not undo the results that it gave."""
        self._changed |= self._differing(self._values)
        return bool(self._changed)

    def require_current(self) -> None:
        if self.outdated():
            raise Outdated(self._advice())

    def _advice(self) -> str:
        names = ", ".join(sorted(self._changed))
        hint = "If a cell of yours uses a parameter's name for something else, choose another."
        return f"{names}: {ADVICE} {hint}" if names else ADVICE

    def _differing(self, names: Iterable[str]) -> set[str]:
        watched = self._values.keys() & set(names)
        return {name for name in watched if not _same(self._namespace.get(name), self._values[name])}

    def _after_a_cell(self, result: Any) -> None:
        """A cell that meets unconverted text fails before it reaches the page, with a message that would mislead."""
        error = result.error_in_exec
        if self.outdated() and error and not isinstance(error, Outdated):
            display.markdown(f"**{self._advice()}**")


def _same(now: Any, then: Any) -> bool:
    try:
        return now is then or bool(now == then)
    except ValueError:  # one of them is an array
        return np.array_equal(now, then, equal_nan=np.asarray(then).dtype.kind == "f")


class LenientWatch(Watch):
    """For a chapter that is not `strict`, and so may give a parameter's name to something else.

    A new value alone is then no fault, so this looks in the history for a likeness of the parameters' cell.
    """

    def __init__(self, namespace: Mapping[str, Any], values: Mapping[str, Any]) -> None:
        super().__init__(namespace, values)
        self._cells_before = len(namespace.get("In", []))  # IPython keeps the source of each cell that has run

    def outdated(self, names: Iterable[str] = ()) -> bool:
        """Whether the parameters' cell has run again, or one of `names` has another value."""
        cells = self._namespace.get("In", [])[self._cells_before :]
        return any(map(self._sets_the_parameters, cells)) or bool(self._differing(names))

    def _sets_the_parameters(self, cell: str) -> bool:
        try:
            lines = ast.parse(cell).body
        except SyntaxError:
            return False
        if cell.startswith("# Parameters\n"):  # papermill's own cell
            return any(isinstance(line, ast.Assign) and ast.unparse(line.targets[0]) in self._values for line in lines)
        # Those whose type a reader has deleted, in editing them, still count.
        typed = {ast.unparse(line.target) for line in lines if isinstance(line, ast.AnnAssign)}
        plain = {ast.unparse(line.targets[0]) for line in lines if isinstance(line, ast.Assign)}
        return bool(typed & set(self._values)) and typed | plain >= set(self._values)
