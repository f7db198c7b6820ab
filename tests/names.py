"""Which names of kmc a notebook uses, and which of those the API page lists."""

import ast
import importlib
import pkgutil
import re
from pathlib import Path
from types import ModuleType

API = Path(__file__).parent.parent / "book" / "guide" / "api.md"


def public():
    """The dotted names on the API page."""
    names = {"kmc.__version__"}
    for kind, name in re.findall(r"^\.\. auto(\w+):: ([\w.]+)$", API.read_text("utf-8"), re.M):
        members = importlib.import_module(name).__all__ if kind == "module" else []
        names |= {name, *(f"{name}.{member}" for member in members)}
    return names | {f"kmc.plots.{name}" for name in ("COLOURS", "DENSITY", "FLOW", "VELOCITY")}


def used(code):
    """The dotted names of the functions, classes and constants that this code takes from kmc."""
    nodes = list(ast.walk(ast.parse(code)))
    imported = {}
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                imported[alias.asname or top] = alias.name if alias.asname else top
        if isinstance(node, ast.ImportFrom):
            imported |= {alias.asname or alias.name: f"{node.module}.{alias.name}" for alias in node.names}
    paths = set(imported.values())
    for node in nodes:
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in imported and re.fullmatch(r"[\w.]+", rest):
                paths.add(f"{imported[first]}.{rest}")
    return {_first_object(path) for path in paths if path.startswith("kmc.")} - {None}


def _first_object(path):
    """The path as far as its first part that is no module. It raises if that part is missing."""
    parts = path.split(".")
    for count in range(2, len(parts) + 1):
        name = ".".join(parts[:count])
        if not isinstance(pkgutil.resolve_name(name), ModuleType):
            return name
    return None
