"""What several files of tests share. No test imports from another."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
