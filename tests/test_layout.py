"""The rules of the Guide's page for contributors."""

import ast
import importlib.util
import re
import subprocess
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT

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
needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="a source archive does not say what git tracks")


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


def test_no_test_imports_from_another():
    paths = [path.relative_to(ROOT) for path in (ROOT / "tests").rglob("*.py")]
    assert len(paths) > 50 and [(path, name) for path in paths for name in imports(path) if ".test_" in name] == []


@needs_git
def test_the_top_level_holds_five_folders():
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    top = {name.split("/")[0] for name in tracked if not name.startswith(".")}
    files = {"Makefile", "README.md", "_config.yml", "_toc.yml", "pyproject.toml", "requirements.txt"}
    assert top == files | {"benchmarks", "book", "kmc", "notebooks", "tests"}


@needs_git
@pytest.mark.parametrize("name", ["_config.yml", "_toc.yml"])
def test_the_top_level_links_to_the_books_own_file(name):
    assert subprocess.check_output(["git", "show", f":{name}"], cwd=ROOT, text=True) == f"book/{name}"


def installed_with(requirements):
    """The names of the distributions that pip installs for these requirements."""
    found, waiting = set(), list(requirements)
    while waiting:
        requirement = Requirement(waiting.pop())
        name = canonicalize_name(requirement.name)
        if name not in found and (requirement.marker is None or requirement.marker.evaluate({"extra": ""})):
            found.add(name)
            waiting += metadata.requires(name) or []
    return found


def test_the_extra_for_the_book_installs_all_that_a_build_imports():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    installed = installed_with(project["dependencies"] + project["optional-dependencies"]["book"])
    code = [path.read_text("utf-8") for path in (*ROOT.glob("book/_ext/*.py"), *ROOT.glob("kmc/**/*.py"))]
    for page in (*ROOT.glob("book/*.md"), *ROOT.glob("book/guide/*.md")):
        code += re.findall(r"^```{code-cell}.*?^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    modules = set(re.findall(r"^ *(?:import|from(?= \S+ import)) (\w+)", "\n".join(code), re.MULTILINE))
    providers = metadata.packages_distributions()
    needed = {canonicalize_name(providers[module][0]) for module in modules - {"kmc"} if module in providers}
    assert "distributed" in needed and needed <= installed
