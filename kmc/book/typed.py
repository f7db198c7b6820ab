"""What the reader typed on papermill's command line, before papermill turned it into a number.

`-p output 2026_12_20` reaches a notebook as 20261220, and so does `-p output 20261220`. Only the command line,
which belongs to a parent of the notebook's kernel, tells them apart.
"""

import base64
from pathlib import Path
from typing import Any

import psutil
import yaml


def text_of(name: str, number: float) -> str | None:
    """The text behind a parameter that arrived as a number, or None if that cannot be known."""
    for parent in psutil.Process().parents():
        try:
            arguments = _papermill_arguments(parent.cmdline())
        except psutil.Error:  # another user's process
            continue
        if arguments is None:
            continue
        try:
            typed = _typed_values(arguments, Path(parent.cwd()))
        except (OSError, ValueError, yaml.YAMLError, psutil.Error):
            return None
        if name in typed:
            text = typed[name]
            return text if isinstance(text, str) and _reads_as(text, number) else None
    # It is on no command line, so a program passed this very number.
    return str(number) if isinstance(number, int) else None


def _papermill_arguments(command: list[str]) -> list[str] | None:
    """What follows the first mention of papermill. Any launcher, with any options, may come before it."""
    for place, word in enumerate(command):
        if "papermill" in word.lower():
            return command[place + 1 :]
    return None


def _typed_values(arguments: list[str], folder: Path) -> dict[str, Any]:
    """Every parameter as text, in papermill's order of precedence."""
    from papermill.cli import papermill  # slow to import, and seldom needed

    lenient = {"resilient_parsing": True, "ignore_unknown_options": True, "allow_extra_args": True}
    options = papermill.make_context("papermill", arguments, **lenient).params
    documents: list[str | bytes] = [base64.b64decode(text) for text in options["parameters_base64"]]
    documents += [(folder / file).read_bytes() for file in options["parameters_file"]]
    documents += options["parameters_yaml"]
    values: dict[str, Any] = {}
    for document in documents:
        values.update(yaml.load(document, yaml.BaseLoader) or {})  # this loader leaves every value as text
    values.update(options["parameters"])
    return values


def _reads_as(text: str, number: float) -> bool:
    try:
        return yaml.safe_load(text) == number or float(text) == float(number)
    except (ValueError, yaml.YAMLError):
        return False
