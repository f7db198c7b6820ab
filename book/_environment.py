"""Make sure that .venv is an environment in which the pins can be installed. The Makefile runs this before all else.

It must start on old Pythons too, since its job is to refuse them.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import venv
from pathlib import Path

FOLDER = Path(".venv")


def numbers(version: str) -> list:
    return [int(part) for part in re.findall(r"\d+", version)]


def is_supported(version: str, oldest: str, newest: str) -> bool:
    return numbers(version) >= numbers(oldest) and numbers(version)[:2] <= numbers(newest)


def output_of(*command: str) -> str:
    """What a program prints, or nothing if it cannot run."""
    try:
        output = subprocess.check_output(command, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return os.fsdecode(output).strip()


def objection(oldest: str, newest: str, chosen: bool) -> str:
    """Why the present .venv will not do, or nothing if it will."""
    version = output_of(f"{FOLDER}/bin/python", "-c", "import platform; print(platform.python_version())")
    if not version:
        return "its Python does not run"
    if not is_supported(version, oldest, newest) or (chosen and version != platform.python_version()):
        return f"it has Python {version}"
    # A script names its interpreter by a full path, which a move or a copy of the checkout leaves behind.
    home = output_of("sh", "-c", f'. {FOLDER}/bin/activate && printf %s "$VIRTUAL_ENV"')
    if home and Path(home).resolve() != FOLDER.resolve():
        return "it was made in another folder"
    return ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("oldest", help="the oldest supported Python")
    parser.add_argument("newest", help="the newest, as in 3.14")
    parser.add_argument("--chosen", action="store_true", help="replace a .venv that has another version than this one")
    asked = parser.parse_args()

    reason = objection(asked.oldest, asked.newest, asked.chosen)
    if not reason:
        return
    version = platform.python_version()
    if not is_supported(version, asked.oldest, asked.newest):
        sys.exit(
            f"This needs Python {asked.oldest} to {asked.newest}, and {sys.executable} is {version}. "
            f"Choose another, as in: make book PYTHON=python{asked.newest}"
        )
    if any(FOLDER.glob("*")):
        if FOLDER.is_symlink() or not (FOLDER / "pyvenv.cfg").exists():  # then it is not ours to clear
            sys.exit(f"Move .venv away, because {reason}.")
        print(f"Making .venv afresh, because {reason}.")
    venv.main(["--clear", str(FOLDER)])


if __name__ == "__main__":
    main()
