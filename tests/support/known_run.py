"""Output files whose fields are formulas, so that the right match for any observation is known."""

import numpy as np
import pandas as pd
import xarray as xr

START = pd.Timestamp("2016-06-01")
LAYERS = 10
DEPTH = 10.0
#: Three cells from west to east, 0.1 degrees wide. The last is land, and the first has the station "Buoy".
LON, LAT = np.array([[-70.25, -70.15, -70.05]]), np.full((1, 3), 40.05)
M2_HOURS = 12.4206012


def oxygen(days, depth, cell=0):
    """Linear in time and depth, so that interpolation is exact."""
    return 8 + 0.1 * days - 0.5 * depth + cell


def temperature(days):
    """A daily cycle, whose mean over any whole day is 20."""
    return 20 + 3 * np.sin(2 * np.pi * days)


def write_run(folder, days=4, level=np.zeros_like, title="Known bay"):
    """`level` is a function of the days since the start. The station is hourly and the fields are daily."""
    folder.mkdir(exist_ok=True)
    sigma = -(np.arange(LAYERS) + 0.5) / LAYERS
    depth, wet, cells = -DEPTH * sigma, np.array([[1, 1, np.nan]]), np.arange(3)
    attributes = {"format_version": 1, "title": title}

    day = np.arange(days + 1.0)
    cube = ("time", "sigma", "y", "x")
    snapshots = oxygen(day[:, None, None, None], depth[:, None, None], cells) * wet
    fields = {
        "oxygen": (cube, snapshots),
        "oxygen_mean": (cube, snapshots - 0.05),
        "elevation": (("time", "y", "x"), level(day)[:, None, None] * wet),
        "depth": (("y", "x"), DEPTH * wet),
        "area": (("y", "x"), 9.5e5 * wet),
        "lon": (("y", "x"), LON),
        "lat": (("y", "x"), LAT),
        "lon_bounds": (("y", "x", "corner"), LON[..., None] + [-0.05, 0.05, 0.05, -0.05]),
        "lat_bounds": (("y", "x", "corner"), LAT[..., None] + [-0.05, -0.05, 0.05, 0.05]),
    }
    axes = {"time": START + pd.to_timedelta(day, "D"), "sigma": sigma}
    xr.Dataset(fields, axes, attributes).to_netcdf(folder / "fields.nc")

    hour = np.arange(24 * days + 1)
    day, profile = hour / 24, ("time", "station", "sigma")
    ones = np.ones((len(day), 1, LAYERS))
    stations = {
        "oxygen": (profile, oxygen(day[:, None, None], depth)),
        "temperature": (profile, temperature(day)[:, None, None] * ones),
        "ammonium": (profile, 0.1 * ones),
        "nitrate": (profile, 0.4 * ones),
        "elevation": (("time", "station"), level(day)[:, None]),
        **{name: ("station", [value]) for name, value in (("lon", -70.25), ("lat", 40.05), ("depth", DEPTH))},
        **{name: ("station", [0]) for name in ("cell_y", "cell_x")},
    }
    axes = {"time": START + pd.to_timedelta(hour, "h"), "sigma": sigma, "station": ["Buoy"]}
    xr.Dataset(stations, axes, attributes).to_netcdf(folder / "stations.nc")
    return folder
