"""How long `make test` and `make book` take, beside those of an earlier commit, measured in one sitting.

    python benchmarks/waits.py 25fea15

The last commit and the earlier one each get a clone and an environment of their own. They take turns, and change
places after every round, so that a drift in the machine's speed favours neither.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parent.parent
ROUNDS = {"test": 5, "book": 3}  # after a first, which also compiles the engines
TARGET = 1.0  # for the median of the rounds' ratios of wall time
AIM = 0.75


class Seconds(NamedTuple):
    wall: float
    busy: float  # of all the processors; on a shared machine, this leaves out the waits for other tenants


def clocks() -> Seconds:
    used = psutil.cpu_times()
    return Seconds(time.perf_counter(), used.user + used.system)


def run(folder: Path, *command: str) -> Seconds:
    """The time that a command takes. If it fails, its time would mean nothing."""
    began = clocks()
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{result.stdout}{result.stderr}\n'{' '.join(command)}' failed in {folder}")
    ended = clocks()
    return Seconds(ended.wall - began.wall, ended.busy - began.busy)


def install(commit: str, folder: Path) -> None:
    run(ROOT, "git", "clone", ".", str(folder))
    run(folder, "git", "checkout", commit)
    run(folder, "make", ".venv/.ready")


def compare(target: str, now: Path, then: Path) -> None:
    order = [now, then]
    for folder in order:
        run(folder, "git", "clean", "-xdf", "kmc")  # numba's cache
    ratios = []
    for number in range(1 + ROUNDS[target]):
        seconds = {}
        for folder in order:
            run(folder, "git", "clean", "-xdf", "book")  # the last build
            seconds[folder] = run(folder, "make", target)
        order.reverse()
        ratios.append(seconds[now].wall / seconds[then].wall)
        times = f"{seconds[now].wall:.0f} s / {seconds[then].wall:.0f} s = {ratios[-1]:.2f}"
        busy = seconds[now].busy / seconds[then].busy
        print(f"make {target}, round {number}: {times}; in processor time {busy:.2f}", flush=True)
    first, *later = ratios
    middle = median(later)
    verdicts = [f"at most {most}: {'met' if middle <= most else 'MISSED'}" for most in (TARGET, AIM)]
    print(f"make {target}: median {middle:.2f}, from {min(later):.2f} to {max(later):.2f}; with compiling {first:.2f}")
    print(*verdicts, sep="; ", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--only", choices=ROUNDS, help="time only this target of make")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        now, then = Path(folder, "now"), Path(folder, "then")
        install(arguments.commit, then)
        install("HEAD", now)
        for target in [arguments.only] if arguments.only else ROUNDS:
            compare(target, now, then)


if __name__ == "__main__":
    main()
