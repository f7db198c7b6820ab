"""The Makefile's set-up, in a folder where there is next to nothing to install."""

import os
import platform
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support import ROOT

pytestmark = [pytest.mark.building, pytest.mark.skipif(not shutil.which("make"), reason="these need make")]


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "my checkout"
    (folder / "book").mkdir(parents=True)
    for name in "Makefile", "book/_environment.py":
        shutil.copyfile(ROOT / name, folder / name)
    for name in "requirements.txt", "pyproject.toml":
        (folder / name).touch()
    return folder


def make(folder, *arguments, **settings):
    environment = os.environ | {"PYTHON": sys.executable, "PIP_NO_INDEX": "1", "MAKEFLAGS": ""} | settings
    return subprocess.run(["make", *arguments], cwd=folder, env=environment, capture_output=True, text=True)


def leave_environment(folder, version):
    """A .venv whose Python does nothing but give that version."""
    python = folder / ".venv" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text(f"#!/bin/sh\necho {version}\n")
    python.chmod(0o755)
    (folder / ".venv" / "pyvenv.cfg").touch()


def has_working_environment(folder):
    pip = subprocess.check_output([folder / ".venv" / "bin" / "pip", "--version"], text=True)
    return str(folder.resolve()) in pip and (folder / ".venv" / ".ready").exists()


@pytest.mark.parametrize(("oldest", "newest"), [("3.98.2", "3.99"), ("3.8.2", "3.9")])
def test_an_unsupported_python_is_refused_before_anything_is_made(folder, oldest, newest):
    result = make(folder, "book", f"OLDEST={oldest}", f"NEWEST={newest}")
    line = result.stderr.splitlines()[0]
    assert result.returncode != 0
    assert f"needs Python {oldest} to {newest}" in line and platform.python_version() in line
    assert not (folder / ".venv").exists()


def test_what_an_unsupported_python_left_is_replaced_and_a_sound_environment_is_kept(folder):
    leave_environment(folder, "3.10.12")
    assert "because it has Python 3.10.12" in make(folder, "setup").stdout
    assert has_working_environment(folder)

    added = folder / ".venv" / "added by the reader"
    added.touch()
    assert "Installing" not in make(folder, "setup").stdout
    (folder / "requirements.txt").touch()
    assert "Installing" in make(folder, "setup").stdout
    assert added.exists()


def test_a_python_on_the_command_line_replaces_another_version(folder):
    leave_environment(folder, "3.12.99")
    (folder / ".venv" / ".ready").touch()
    assert "because it has Python 3.12.99" in make(folder, "setup", f"PYTHON={sys.executable}").stdout
    assert has_working_environment(folder)


def test_a_copy_of_the_checkout_gets_its_own_environment(folder, tmp_path):
    make(folder, "setup")
    copy = shutil.copytree(folder, tmp_path / "copy", symlinks=True)
    assert "another folder" in make(copy, "setup").stdout
    assert has_working_environment(copy) and has_working_environment(folder)


@pytest.mark.parametrize("kind", ["link", "no virtual environment"])
def test_a_folder_that_make_did_not_create_is_never_emptied(folder, tmp_path, kind):
    leave_environment(folder, "3.10.12")
    if kind == "link":
        (folder / ".venv").symlink_to((folder / ".venv").rename(tmp_path / "elsewhere"))
    else:
        (folder / ".venv" / "pyvenv.cfg").unlink()
    assert "Move .venv away" in make(folder, "setup").stderr
    assert "3.10.12" in (folder / ".venv" / "bin" / "python").read_text()


def require_a_wheel(folder):
    """List a wheel of one empty module in requirements.txt."""
    with zipfile.ZipFile(folder / "tiny-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny.py", "")
        wheel.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1\n")
        wheel.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("tiny-1.dist-info/RECORD", "")
    (folder / "requirements.txt").write_text("./tiny-1-py3-none-any.whl")


def has_the_wheel(folder):
    return any(folder.glob(".venv/lib/*/site-packages/tiny.py"))


@pytest.mark.parametrize(("name", "value"), [("PIP_USER", "1"), ("PIP_TARGET", "elsewhere")])
def test_the_pins_go_into_the_environment_and_pip_shows_its_progress(folder, name, value):
    require_a_wheel(folder)
    result = make(folder, "setup", **{name: value})
    assert has_the_wheel(folder), result.stderr
    assert "Installing collected packages: tiny" in result.stdout


def test_another_pip_on_the_path_is_not_used_and_costs_no_environment(folder, tmp_path):
    other = tmp_path / "other" / "pip"
    other.mkdir(parents=True)
    (other / "__init__.py").write_text("raise SystemExit('the wrong pip')")
    require_a_wheel(folder)
    first, second = (make(folder, "setup", PYTHONPATH=str(other.parent)) for _ in range(2))
    assert "Installing" in first.stdout and has_the_wheel(folder), first.stderr
    assert second.returncode == 0 and "Installing" not in second.stdout


def test_an_environment_that_uv_made_is_kept(folder):
    uv = [Path(sys.executable).with_name("uv"), "venv", "--offline", "--no-cache", "--no-project"]
    subprocess.run([*uv, "--python", sys.executable], cwd=folder, check=True)
    added = folder / ".venv" / "added by the reader"
    added.touch()
    require_a_wheel(folder)
    result = make(folder, "setup")
    assert has_the_wheel(folder) and has_working_environment(folder), result.stderr
    assert added.exists()
