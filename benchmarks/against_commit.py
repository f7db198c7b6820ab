"""How much faster today's package is than that of another commit, measured in one sitting.

    python benchmarks/against_commit.py HEAD~1 --only metropolis

Each version runs in a process of its own, on one thread, and the two take turns.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from stopwatch import FREEWAY, HOUR, MODEL, TIMING_MODEL, curve, road

import kmc
from kmc.corridor import Entrance, Zone, simulate
from kmc.kernels import Constant
from kmc.slowdowns import Arrhenius, Power

ROOT = Path(__file__).resolve().parent.parent
BELL = replace(MODEL, slowdown=lambda w: math.exp(-8 * w * w))


def rush_hour(model: kmc.Model, duration: float = 2 * HOUR, replicas: int = 20) -> None:
    """The default scenario of the chapter `corridor`."""
    demand = {start: cars for start, cars in {0: 800, 900: 1500, 3300: 800}.items() if start < duration}
    features = [Entrance(0, demand), Zone(700, 850, 0.7)]
    with ThreadPoolExecutor(1) as pool:
        simulate(model, features, duration, every=10, replicas=replicas, seed=0, executor=pool, progress=False)


CASES = {  # what to run, and for how many rounds
    "The paper's timing model": (partial(curve, TIMING_MODEL, "auto"), 51),
    "The freeway's rule, four curves": (partial(curve, FREEWAY, "auto", HOUR, 4), 5),
    "Power(1)": (partial(curve, MODEL, "auto"), 51),
    "Power(2)": (partial(curve, replace(MODEL, slowdown=Power(2)), "auto"), 31),
    "J = 5": (partial(curve, replace(MODEL, jump=5), "auto"), 51),
    "Arrhenius(3)": (partial(curve, replace(MODEL, slowdown=Arrhenius(3)), "auto"), 31),
    "Power(1.5), four curves": (partial(curve, replace(MODEL, slowdown=Power(1.5)), "auto", HOUR, 4), 11),
    "exp(−8w²), four curves": (partial(curve, BELL, "auto", HOUR, 4), 11),
    "The timing model on standard": (partial(curve, TIMING_MODEL, "standard", 0.5), 15),
    "The timing model on accelerated": (partial(curve, TIMING_MODEL, "accelerated", 20), 21),
    "Power(1) on accelerated": (partial(curve, MODEL, "accelerated", 10), 15),
    "Constant(500) on list": (partial(curve, replace(MODEL, kernel=Constant(500)), "list", 20), 15),
    "One road on glance": (partial(road, MODEL, "glance"), 51),
    "The freeway's rule on metropolis": (partial(curve, FREEWAY, "metropolis", 60), 21),
    "Power(1) on metropolis": (partial(curve, MODEL, "metropolis", 20), 15),
    "exp(−8w²) on metropolis": (partial(curve, BELL, "metropolis", 20), 15),
    "A second of the freeway's rule on metropolis": (partial(road, FREEWAY, "metropolis", 1), 301),
    "Open road, the rush hour": (partial(rush_hour, FREEWAY), 11),
    "Open road, the rush hour with Power(1)": (partial(rush_hour, MODEL), 11),
    "Open road, the rush hour with exp(−8w²)": (partial(rush_hour, BELL), 11),
    "Open road, its first minute": (partial(rush_hour, FREEWAY, 60, 1), 301),
}


def serve() -> None:
    """Time each case that is named on the standard input."""
    for name in sys.stdin:
        run, _ = CASES[name.strip()]
        began = time.process_time()
        run()
        print(time.process_time() - began, flush=True)


def ask(worker: subprocess.Popen, name: str) -> float:
    print(name, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def compare(earlier: str, names: list[str]) -> None:
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    command = [sys.executable, "-X", "utf8", __file__, "--serve"]
    workers = [
        subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, **options) for path in (earlier, str(ROOT))
    ]
    print("| Case | Times as fast, median | Middle half of the rounds | Best times |\n|---|---|---|---|")
    for name in names:
        _, rounds = CASES[name]
        times = np.array([[ask(worker, name) for worker in workers] for _ in range(1 + rounds)])[1:]  # one to compile
        low, middle, high = np.quantile(times[:, 0] / times[:, 1], [0.25, 0.5, 0.75])
        then, now = times.min(axis=0)
        print(f"| {name} | {middle:.2f} | {low:.2f} to {high:.2f} | {then:.3g} s / {now:.3g} s |", flush=True)
    for worker in workers:
        worker.communicate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="or a folder that holds an earlier kmc")
    parser.add_argument("--only", default="", help="run only the cases whose names hold this text")
    arguments = parser.parse_args()
    names = [name for name in CASES if arguments.only in name]
    if Path(arguments.commit, "kmc").is_dir():
        return compare(arguments.commit, names)
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", arguments.commit, "kmc"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        compare(folder, names)


if __name__ == "__main__":
    serve() if "--serve" in sys.argv else main()
