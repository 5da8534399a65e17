"""Writing a budget's folder, without harm to what is there."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from oxycline.errors import InputError
from oxycline.nbudget.study import Study
from oxycline.nbudget.tables import flat_tables, write_csv

FILES = (
    *("boxes.csv", "whole_column.csv", "regions.csv", "scenarios.csv", "left_out.csv"),
    *("budget.nc", "study-used.toml", "report.html", "summary.json"),
)


def check_folder(directory: Path, study: Study, overwrite: bool) -> None:
    try:
        if directory.exists() and not directory.is_dir():
            raise InputError("is a file, not a folder", directory)
        if not overwrite and directory.exists() and any(directory.iterdir()):
            raise InputError(
                "is not empty; choose another folder, or ask to overwrite its results", directory
            )
    except OSError as error:
        raise InputError(f"cannot be used: {error.strerror}", directory) from None
    for path in _paths(study.model_dump()):
        if path.name in FILES and path.parent == directory.resolve():
            raise InputError("the results would replace this input; choose another folder", path)


def _paths(part: Any) -> Iterator[Path]:
    if isinstance(part, Path):
        yield part
    elif isinstance(part, dict):
        for item in part.values():
            yield from _paths(item)


def _encoding(name: str, variable: xr.Variable) -> dict[str, Any]:
    """CF-1.8 has no 64-bit integers, no coordinates of strings, and no missing value in a coordinate."""
    if name.removesuffix("_bounds") in ("lon", "lat"):
        return {"_FillValue": None}
    if variable.dtype.kind in "OU":
        return {"dtype": "S1", "char_dim_name": f"{name}_name_length"}
    if variable.dtype.kind == "M":
        return {"dtype": "float64", "units": "seconds since 1970-01-01", "calendar": "standard"}
    counts = {"dtype": "int32"} if variable.dtype.kind == "i" else {}
    return {**counts, **variable.encoding, "zlib": True, "complevel": 1}


def write_folder(
    directory: Path,
    study: Study,
    result: xr.Dataset,
    summary: dict[str, Any],
    left_out: pd.DataFrame,
    page: str,
) -> None:
    """Earlier results stay until all the new ones are written. No other file is touched."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=directory, prefix=".writing-") as name:
            staging = Path(name)
            for file, table in (flat_tables(result) | {"left_out.csv": left_out}).items():
                write_csv(table, staging / file, study.samples.synthetic)
            encoding = {name: _encoding(str(name), variable) for name, variable in result.variables.items()}
            result.to_netcdf(staging / "budget.nc", encoding=encoding)
            (staging / "study-used.toml").write_text(study.to_toml(), "utf-8")
            (staging / "report.html").write_text(page, "utf-8")
            (staging / "summary.json").write_text(
                json.dumps(summary, indent=2, allow_nan=False) + "\n", "utf-8"
            )
            for file in FILES:
                (staging / file).replace(directory / file)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", directory) from None
