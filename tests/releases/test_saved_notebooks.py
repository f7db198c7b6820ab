"""A reader's copy of a released notebook is a program written against kmc. The copies come from git's history."""

import json
import subprocess

import nbformat
import papermill
import pytest

from tests.releases.outputs import CASES, written_by
from tests.releases.released import RELEASES
from tests.support import ROOT, names
from tests.support.chapters import notebook

pytestmark = pytest.mark.released

PINNED = {path.stem: json.loads(path.read_text("utf-8")) for path in (ROOT / "tests/releases/files").glob("*.json")}


def saved(release, name):
    found = subprocess.run(["git", "show", f"{release}:notebooks/{name}.ipynb"], cwd=ROOT, capture_output=True)
    assert found.returncode == 0, f"this check needs a clone that has commit {release}: {found.stderr}"
    return found.stdout.decode()


def lacking(written, wanted):
    """The wanted files that were not written, and the parts that the others lack."""
    lacks = {file: set(parts) - written[file] if file in written else "all" for file, parts in wanted.items()}
    return {file: parts for file, parts in lacks.items() if parts}


@pytest.mark.parametrize("case", CASES)
def test_a_saved_notebook_runs_and_todays_writes_all_that_it_did(case, tmp_path, execute):
    name, extra = CASES[case]
    now = written_by(execute, notebook(name), extra, tmp_path / "now")
    for release in (release for release in RELEASES if name in RELEASES[release]):
        copy = tmp_path / f"{release}.ipynb"
        copy.write_text(saved(release, name), "utf-8")
        assert list(papermill.inspect_notebook(copy)) == RELEASES[release][name].split()
        then = written_by(execute, copy, extra, tmp_path / release)
        assert then and lacking(now, then) == {}, release
        if release in PINNED:
            assert PINNED[release][case] and lacking(then, PINNED[release][case]) == {}, release


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_in_a_saved_notebook_exists_even_in_a_branch_that_the_small_case_skips(release):
    for name in RELEASES[release]:
        cells = nbformat.reads(saved(release, name), 4).cells
        assert names.used("\n".join(cell.source for cell in cells if cell.cell_type == "code")), name


def test_the_files_of_the_last_release_are_pinned():
    assert list(RELEASES)[-1] in PINNED
