"""Ways to run a case as a user would, and to compare the folders."""

import json

import netCDF4
import numpy as np

import oxycline

RECORDS = ("fields.nc", "stations.nc", "network.nc", "budgets.nc")


def run(case, folder, **options):
    """Without the report, which takes longer than these runs do."""
    return oxycline.run(case, folder, report=False, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def assert_same_file(path, expected):
    """Byte for byte. The variables are compared first, to name the one that differs."""
    with netCDF4.Dataset(path) as ours, netCDF4.Dataset(expected) as theirs:
        ours.set_auto_mask(False)
        theirs.set_auto_mask(False)
        assert ours.__dict__ == theirs.__dict__
        for name in theirs.variables:
            np.testing.assert_array_equal(ours[name][:], theirs[name][:], f"{path.name}: {name}")
    assert path.read_bytes() == expected.read_bytes()


def assert_same_run(folder, expected):
    """Every record file, and the summary but for its timings."""
    names = [name for name in RECORDS if (expected / name).exists()]
    assert names
    for name in names:
        assert_same_file(folder / name, expected / name)
    ours, theirs = (json.loads((each / "summary.json").read_text("utf-8")) for each in (folder, expected))
    for key in theirs.keys() - {"wall_seconds", "wall_seconds_by_component", "threads"}:
        assert ours[key] == theirs[key], key
