"""The package as users get it: installed into a clean environment, and run away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.packaging

SWEEP = """
import kmc
model = kmc.Model(100, kmc.kernels.Exponential(0), kmc.slowdowns.Power(1))
diagram = kmc.sweep(model, [0.3], seed=0)
diagram.to_netcdf()
assert abs(diagram.velocity.mean() - kmc.theory.ring_velocity(model, 30)) < 0.02
density = range(2, 120)
assert kmc.calibrate(density, [70 - k / 2 for k in density], units="us", seed=0).rate > 4
print(kmc.__file__)
"""


def call(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_clean_install_runs_a_sweep(source, tmp_path):
    target = f"git+{ROOT.as_uri()}"
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("a source archive is no repository")
    if source == "wheel":
        shutil.copytree(
            ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "_build", "__pycache__", "node_modules")
        )
        call(sys.executable, "-m", "build", "--outdir", tmp_path, tmp_path / "source")
        [target] = tmp_path.glob("nonlocal_traffic_kmc-*.whl")
    call(sys.executable, "-m", "venv", tmp_path / "env")
    python = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
    pins = tmp_path / "pins.txt"
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    pins.write_text("\n".join(line for line in lines if "==" in line), "utf-8")
    call(python, "-m", "pip", "install", "--quiet", "--constraint", pins, target)
    assert "matplotlib" not in call(python, "-m", "pip", "freeze")
    package = Path(call(python, "-c", SWEEP, cwd=tmp_path)).parent
    assert package.is_relative_to(tmp_path / "env")
    assert (package / "book" / "detectors" / "freeway_summary.csv").exists()

    # Now with nowhere to cache. Permissions do not stop root, but a file in place of each folder does.
    for cache in list(package.rglob("__pycache__")):
        shutil.rmtree(cache)
        cache.touch()
    nowhere = {**os.environ, **dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(pins))}
    assert Path(call(python, "-c", SWEEP, cwd=tmp_path, env=nowhere)).parent == package
