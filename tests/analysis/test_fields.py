"""Means, sections and renewal on fields with known answers."""

import numpy as np
import pytest

from oxycline import open_run
from oxycline.analysis import means
from support.synthetic_run import FLAT, LAYERED, STEP, fields, save

TIMES = ["2016-07-01", "2016-07-02", "2016-07-05"]


def by_record(*values):
    return LAYERED, np.reshape(values, (-1, 1, 1, 1))


def test_a_mean_prefers_the_hourly_means_and_skips_gaps(tmp_path, monkeypatch):
    monkeypatch.setattr(means, "BLOCK_VALUES", 1)
    given = {
        "oxygen": by_record(9, 9, 9),
        "oxygen_mean": by_record(9, 2, 6),
        "river_age": by_record(1, np.nan, 3),
    }
    run = open_run(save(tmp_path, fields(TIMES, [[10]], **given)))
    assert run.mean("oxygen", "bottom").item() == pytest.approx((2 + 3 * 6) / 4)
    assert run.mean("river_age", "surface").item() == pytest.approx(3)
    run.mean("oxygen", "bottom").values[:] = 0
    assert run.mean("oxygen", -1).item() == pytest.approx(5)


def test_a_series_weighs_a_layer_by_area_and_all_by_volume(tmp_path):
    oxygen = np.array([[8, 8], [4, 4], [1, 3]])[:, None, :]
    run = open_run(save(tmp_path, fields(TIMES, [[10, 30]], oxygen=(LAYERED, oxygen))))
    assert list(run.series("oxygen", "bottom")) == pytest.approx([2, 2])
    assert list(run.series("oxygen")) == pytest.approx([4 + 1.2 + 0.2 * (10 + 90) / 40] * 2)


def test_apparent_utilisation_against_the_usgs_table(tmp_path):
    """Fresh water at 20 degC holds 9.09 mg/L."""
    run = open_run(save(tmp_path, fields(TIMES, [[10]], oxygen=(LAYERED, 4.0), salinity=(LAYERED, 0.0))))
    assert run.mean("apparent_oxygen_utilisation", "bottom").item() == pytest.approx(5.09, abs=0.005)
    cells = run.mixing()
    assert list(cells.volume_m3) == pytest.approx([5e6, 3e6, 2e6])
    assert list(cells.oxygen_saturation) == pytest.approx([9.09] * 3, abs=0.005)


def test_richardson_number_is_the_ratio_of_means_between_layers(tmp_path):
    given = {"buoyancy_frequency_squared_mean": (LAYERED, 3e-3), "shear_squared_mean": by_record(0, 0, 4e-4)}
    run = open_run(save(tmp_path, fields(TIMES, [[10]], **given)))
    np.testing.assert_allclose(run.mean("richardson_number").values.ravel(), [10, 10, np.nan])


def test_residence_time_is_fresh_water_over_discharge(tmp_path):
    dataset = fields(TIMES, [[10, 10, 10]], salinity=(LAYERED, [0, 15, 30]), elevation=(FLAT, 2.0))
    run = open_run(save(tmp_path, dataset, discharge=100))
    assert run.residence_time() == pytest.approx(1.5 * 12e6 / 100 / 86400)
    second = np.array([[False, True, False]])
    assert run.residence_time(second, sea_salinity=20) == pytest.approx(0.25 * 12e6 / 100 / 86400)


def test_oxygen_from_age_gives_the_papers_lower_estuary_in_the_wet_season(tmp_path):
    given = {
        "age": (LAYERED, np.reshape([0, 2, 8], (3, 1, 1))),
        "salinity": (LAYERED, np.reshape([19, 25, 33], (3, 1, 1))),
        "temperature": (LAYERED, np.reshape([30.5, 27, 24], (3, 1, 1))),
        "oxygen": (LAYERED, 3.0),
    }
    run = open_run(
        save(tmp_path, fields(TIMES, [[10, np.nan]], cbod=(FLAT, 0.75), nbod=(FLAT, 0.6), **given))
    )
    np.testing.assert_allclose(run.oxygen_from_age()["estimate"][0], [3.541, np.nan], atol=1e-3)
    assert run.oxygen_from_age()["difference"][0, 0] == pytest.approx(0.541, abs=1e-3)
    assert run.oxygen_from_age(0, 0)["estimate"][0, 0] == pytest.approx(3.541 + 2.656, abs=1e-3)


@pytest.mark.parametrize("west", [10.0, 179.98])
def test_a_section_gives_the_cells_that_it_crosses_and_turns_the_current(tmp_path, west):
    depth = np.full((3, 5), 10.0)
    depth[1, 2] = np.nan
    given = {
        "salinity": (LAYERED, np.arange(5.0)),
        "velocity_east": (LAYERED, 0.3),
        "velocity_north": (LAYERED, 0.1),
    }
    run = open_run(save(tmp_path, fields(TIMES, depth, west=west, **given)))
    westward = [((west + x * STEP + 180) % 360 - 180, 1.5 * STEP) for x in (5, 0)]
    cut = run.section(["salinity", "velocity_along", "velocity_across"], westward)
    np.testing.assert_allclose(cut["salinity"][0], [4, 3, np.nan, 1, 0])
    np.testing.assert_allclose(cut["distance"], [0.5, 1.5, 2.5, 3.5, 4.5], atol=2e-3)
    np.testing.assert_allclose(cut["z"][:, 0], [-2.5, -6.5, -9])
    assert (cut["velocity_along"][0, 0], cut["velocity_across"][0, 0]) == pytest.approx((-0.3, 0.1))


def test_the_thalweg_follows_a_bent_channel_from_the_river_to_the_open_side(tmp_path):
    depth = np.full((7, 8), 2.0)
    depth[1, :4] = depth[1:6, 3] = depth[5, 3:] = 15
    case = f'grid.open_sides = ["east"]\nrivers.Main = {{ lon = 10, lat = {1.5 * STEP} }}'
    run = open_run(save(tmp_path, fields(TIMES, depth), case, discharge=10))
    i, j = np.floor((run.thalweg() - (10, 0)) / STEP).astype(int).T
    assert (j[0], i[0], j[-1], i[-1]) == (1, 0, 5, 7)
    assert (depth[j, i] == 15).all()
