"""How much faster today's package runs some curves than that of an earlier commit, measured in one sitting.

    python benchmarks/against_commit.py 25fea15

Each version runs in a process of its own, and the two take turns.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from stopwatch import FREEWAY, HOUR, MODEL, TIMING_MODEL, curve

from kmc.slowdowns import Arrhenius, Power

ROOT = Path(__file__).resolve().parent.parent
CASES = {  # the model, the engine, the seconds and replicas, the rounds, and any target
    "The paper's timing model": (TIMING_MODEL, "auto", HOUR, 1, 101, 1.2),
    "The freeway's rule, four curves": (FREEWAY, "auto", HOUR, 4, 7, 1.35),
    "Power(1)": (MODEL, "auto", HOUR, 1, 101, None),
    "Power(2)": (replace(MODEL, slowdown=Power(2)), "auto", HOUR, 1, 51, None),
    "J = 5": (replace(MODEL, jump=5), "auto", HOUR, 1, 101, None),
    "Arrhenius(3)": (replace(MODEL, slowdown=Arrhenius(3)), "auto", HOUR, 1, 31, None),
    "Power(1.5), four curves": (replace(MODEL, slowdown=Power(1.5)), "auto", HOUR, 4, 31, None),
    "exp(−8w²), four curves": (replace(MODEL, slowdown=lambda w: math.exp(-8 * w * w)), "auto", HOUR, 4, 31, None),
    "Power(1) on metropolis": (MODEL, "metropolis", 10, 1, 15, None),
    "The timing model on accelerated": (TIMING_MODEL, "accelerated", 10, 1, 15, None),
}


def serve() -> None:
    """Time each case that is named on the standard input."""
    for name in sys.stdin:
        began = time.perf_counter()
        curve(*CASES[name.strip()][:4])
        print(time.perf_counter() - began, flush=True)


def ask(worker: subprocess.Popen, name: str) -> float:
    print(name, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def compare(earlier: str, names: list[str]) -> None:
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    command = [sys.executable, "-X", "utf8", __file__, "--serve"]
    workers = [
        subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, **options) for path in (earlier, str(ROOT))
    ]
    print("| Case | Times as fast, median | Middle half of the rounds | Target | Best times |\n|---|---|---|---|---|")
    for name in names:
        *_, rounds, target = CASES[name]
        times = np.array([[ask(worker, name) for worker in workers] for _ in range(1 + rounds)])[1:]  # one to compile
        low, middle, high = np.quantile(times[:, 0] / times[:, 1], [0.25, 0.5, 0.75])
        verdict = f"{target}: {'met' if middle >= target else 'MISSED'}" if target else ""
        then, now = times.min(axis=0)
        print(
            f"| {name} | {middle:.2f} | {low:.2f} to {high:.2f} | {verdict} | {then:.3g} s / {now:.3g} s |", flush=True
        )
    for worker in workers:
        worker.communicate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="or a folder that holds an earlier kmc")
    parser.add_argument("--first", type=int, help="run only this many of the cases")
    arguments = parser.parse_args()
    names = list(CASES)[: arguments.first]
    if Path(arguments.commit, "kmc").is_dir():
        return compare(arguments.commit, names)
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", arguments.commit, "kmc"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        compare(folder, names)


if __name__ == "__main__":
    serve() if "--serve" in sys.argv else main()
