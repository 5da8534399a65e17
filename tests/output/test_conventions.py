"""The files follow CF, and plain xarray finds their coordinates."""

import pytest
import xarray as xr

from support.runs import run
from support.small_case import ESTUARY_ALONE, NETWORK_ALONE, small_case

pytestmark = pytest.mark.filterwarnings("ignore::oxycline.InputWarning")

#: What the checker says of forms that CF allows; docs/output-files.md gives the reasons.
REMARKS = (
    "latitude variable 'y' should define valid units",
    "longitude variable 'x' should define valid units",
    "'sigma_bounds' has attr 'formula_terms'",
    "sigma (Z), station (",
)


def findings(results):
    for result in results:
        if result.value[0] != result.value[1]:
            yield from result.msgs
        yield from findings(result.children or ())


def test_the_cf_checker(tmp_path, small_run):
    """On cases with few variables, since its time grows steeply with their number."""
    checker = pytest.importorskip("compliance_checker.suite").CheckSuite()
    checker.checkers = {"cf": pytest.importorskip("compliance_checker.cf.cf").CF1_8Check}
    station = "stations.Middle={lon=-70.0,lat=40.0}"
    run(small_case(tmp_path, station, text=ESTUARY_ALONE), tmp_path / "estuary")
    run(small_case(tmp_path, "time.days=0.05", text=NETWORK_ALONE), tmp_path / "network")
    paths = [*tmp_path.glob("*/*.nc"), small_run / "budgets.nc"]
    assert len(paths) == 4
    for path in paths:
        with checker.load_dataset(str(path)) as file:
            results, crashes = checker.run_all(file, ["cf"])["cf"]
        assert not crashes
        assert [text for text in findings(results) if not any(remark in text for remark in REMARKS)] == []


def test_plain_xarray(small_run):
    with xr.open_dataset(small_run / "fields.nc") as fields:
        bottom = fields.oxygen.sel(time="2016-07-01T00:00").isel(sigma=-1)
        assert bottom.lon.dims == bottom.lat.dims == bottom.dims == ("y", "x")
        assert float(bottom.lon.mean()) == pytest.approx(-70.047, abs=1e-3)
        with xr.open_dataset(small_run / "stations.nc") as stations:
            middle = stations.sel(station="Middle", time="2016-07-01T00:00").isel(sigma=-1)
            assert middle.oxygen == bottom.isel(y=int(middle.cell_y), x=int(middle.cell_x))
    with xr.open_dataset(small_run / "network.nc") as network:
        assert {"time", "segment_lon", "segment_lat"} <= set(network.oxygen.coords)
        assert network.volume_in.sel(boundary="North")[-1] == pytest.approx(300 * 2 * 86400, rel=1e-3)
    with xr.open_dataset(small_run / "budgets.nc") as budgets:
        assert budgets.gained.sel(species="oxygen_sod", term="reactions", band="bottom")[-1].min() > 0
