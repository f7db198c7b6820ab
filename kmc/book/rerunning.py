"""Noticing that a live notebook's parameters have been set again since its `Chapter` read them.

The chapter keeps the values that it checked. Its results would then mix those with the new ones.
"""

import ast
from collections.abc import Iterable, Mapping
from typing import Any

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
        self._values = values
        self._cells_before = len(self._history())
        if shell := get_ipython():
            for callback in list(shell.events.callbacks["post_run_cell"]):
                if isinstance(getattr(callback, "__self__", None), Watch):
                    shell.events.unregister("post_run_cell", callback)
            shell.events.register("post_run_cell", self._explain_failure)

    def _history(self) -> list[str]:
        return self._namespace.get("In", [])  # IPython keeps the source of each cell that has run

    def outdated(self, names: Iterable[str] = ()) -> bool:
        """Whether the parameters' cell has run again, or one of `names` has been given another value.

        A notebook may give a parameter's name to something else, so a new value alone is no fault.
        """
        if any(self._sets_the_parameters(cell) for cell in self._history()[self._cells_before :]):
            return True
        return any(
            repr(self._namespace.get(name)) != repr(self._values[name]) for name in names if name in self._values
        )

    def require_current(self) -> None:
        if self.outdated():
            raise Outdated(ADVICE)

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

    def _explain_failure(self, result: Any) -> None:
        """A cell that meets unconverted text fails before it reaches the page, with a message that would mislead."""
        error = result.error_in_exec
        if error and not isinstance(error, Outdated) and self.outdated():
            display.markdown(f"**{ADVICE}**")
