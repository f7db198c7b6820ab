"""The rules of the Guide's page for contributors."""

import ast
import importlib.util
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FILES = sorted(path.relative_to(ROOT) for path in (ROOT / "kmc").rglob("*.py") if path != ROOT / "kmc" / "__init__.py")
BASE = {"_checks", "_progress", "_version", "kernels", "slowdowns", "starts", "model"}
MAY_IMPORT = {
    "engines": {"engines"},
    "runs": {"runs", "engines"},
    "theory": {"theory"},
    "calibration": {"calibration", "runs"},
    "corridor": {"corridor", "calibration", "runs", "engines"},
    "plots": {"plots", "theory"},
    "book": {"book", "calibration", "corridor", "plots", "theory", "runs", "engines"},
}


def imports(path):
    for node in ast.walk(ast.parse((ROOT / path).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (name.name for name in node.names)
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), ".".join(path.parent.parts))
            yield from (f"{module}.{name.name}" for name in node.names)


@pytest.mark.parametrize("path", FILES, ids=str)
def test_imports_run_one_way(path):
    part, found = path.parts[1].removesuffix(".py"), [name.split(".") for name in imports(path)]
    assert {name[1] for name in found if name[0] == "kmc"} <= BASE | MAY_IMPORT.get(part, set())
    if part != "engines":  # the digest that renews numba's cache covers that folder alone
        assert not [name for name in found if name[0] == "numba" or name[-1] in ("entry", "helper")]


def test_the_top_level_holds_five_folders():
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    top = {name.split("/")[0] for name in tracked if not name.startswith(".")}
    files = {"Makefile", "README.md", "pyproject.toml", "requirements.txt"}
    assert top - files == {"benchmarks", "book", "kmc", "notebooks", "tests"}
