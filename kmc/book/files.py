"""Writing a chapter's figures and data."""

import os
import tempfile
import uuid
from pathlib import Path

import numpy as np
import xarray as xr


def folder(name: str) -> Path:
    """Make the output folder and try it, so that a bad one fails before the work and not after."""
    try:
        path = Path(name).expanduser().resolve()
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except (OSError, ValueError) as error:
        raise ValueError(f"output must be a folder that can be written to, got {name!r}: {error}") from None
    return path


def write(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that an interruption leaves the old one whole."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def tidy(data: xr.Dataset, with_units: bool = True) -> bytes:
    """CSV with a row for each observation."""
    table = data.to_dataframe().dropna(how="all", subset=list(data.data_vars)).reset_index()
    if with_units:
        units = {name: data[name].attrs.get("units", "1") for name in table.columns}
        table.columns = [name if unit == "1" else f"{name} ({unit})" for name, unit in units.items()]
    return table.to_csv(index=False, lineterminator="\n").encode()


def stack(runs: list[xr.Dataset]) -> xr.Dataset:
    """Join results along a new dimension, `curve`. Attributes in which they differ become its coordinates."""
    joined = xr.concat(runs, "curve", data_vars="all", coords="different", compat="equals", join="outer")
    joined.attrs = {}
    for key in dict.fromkeys(key for run in runs for key in run.attrs):
        values = [run.attrs.get(key, "") for run in runs]
        if all(np.array_equal(value, values[0]) for value in values):
            joined.attrs[key] = values[0]
        else:  # a kernel's values become text, so that each curve has one entry
            joined.coords[key] = "curve", [str(v.tolist()) if isinstance(v, np.ndarray) else v for v in values]
    return joined
