import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from oxycline.errors import InputError, InputWarning
from oxycline.grid.edits import remove_ponds, sill_depths
from oxycline.grid.smoothing import smooth
from support.grids import BOX, build, drawn_grid, write_raster

CELL = 1113.2  # 0.01 degrees along the equator [m]
ALL_LAND = {"land": {"polygon": [[-1, -1], [1, -1], [1, 1], [-1, 1]], "land": True}}


@settings(max_examples=25, deadline=None)
@given(seed=st.integers(0, 10**6), limit=st.floats(0.05, 0.6))
def test_smoothing_meets_the_limit_and_keeps_volume_and_range(seed, limit):
    random = np.random.default_rng(seed)
    wet, area = random.random((9, 12)) < 0.8, random.uniform(1, 9, (9, 12))
    before = np.where(wet, np.exp(random.uniform(0, 5, wet.shape)), np.nan)
    after = smooth(before, wet, area, limit)
    for depth in (after, after.T):
        assert np.nanmax(abs(np.diff(depth)) / (depth[:, 1:] + depth[:, :-1])) <= limit + 1e-12
    assert np.nansum(after * area) == pytest.approx(np.nansum(before * area), rel=1e-12)
    assert np.nanmin(before) <= np.nanmin(after) and np.nanmax(after) <= np.nanmax(before)


def test_smoothing_changes_no_more_than_it_must():
    wet = np.ones((1, 5), bool)
    after = smooth(np.array([[7, 5, 15, 12, 13.0]]), wet, np.ones((1, 5)), 0.2)
    np.testing.assert_allclose(after, [[7, 8, 12, 12, 13]], rtol=2e-3)


def test_smoothing_keeps_flats_above_the_datum_and_their_volume():
    after = smooth(np.array([[-1, -1, -1, -1, 0, 6.0]]), np.ones((1, 6), bool), np.ones((1, 6)), 0.2)
    assert after.sum() == pytest.approx(2) and after[0, 0] == -1 and after[0, -1] < 6


@pytest.mark.parametrize("end", [(0.095, 0.095), (0.195, 0.012), (0.0, 0.09), (0.15, 0.0)])
def test_a_channel_is_connected_through_faces(end):
    channel = {"points": [(0, 0), end], "depth_m": 7}
    grid = build(**BOX, depth_m=1, patches=ALL_LAND, channels={"cut": channel}, remove_ponds=False)
    assert ndimage.label(grid.wet)[1] == 1
    assert grid.wet[0, 0] and grid.wet[min(int(end[1] * 100), 9), int(end[0] * 100)]
    assert (grid.depth[grid.wet] == 7).all() and grid.wet.sum() <= 21


@pytest.mark.parametrize(
    ("ground", "width", "depths"),
    [
        (ALL_LAND, CELL / 2, [5]),  # the same section
        (ALL_LAND, CELL / 10, [3]),  # but not under 3 m
        (ALL_LAND, 3 * CELL, [10, 10, 10]),
        ({}, CELL / 2, [2] * 10 + [6]),  # half channel, half shoal
    ],
)
def test_a_channel_keeps_its_section(ground, width, depths):
    channel = {"points": [(0.105, 0), (0.105, 0.1)], "depth_m": 10, "width_m": width}
    grid = build(**BOX, depth_m=2, patches=ground, channels={"cut": channel}, max_slope=1)
    np.testing.assert_allclose(grid.depth[5, grid.wet[5]][: len(depths)], depths, rtol=1e-3)


def test_a_channel_outside_the_grid_is_named():
    with pytest.raises(InputError, match=r"grid\.channels\.cut: it lies outside"):
        build(**BOX, depth_m=2, channels={"cut": {"points": [(5, 5), (6, 6)]}})


def test_a_barrier_cuts_off_water_and_a_patch_limits_depth():
    dam = {"dam": {"points": [(0.185, -0.01), (0.185, 0.11)]}}
    patch = {"bank": {"polygon": [(0, 0), (0.02, 0), (0.02, 0.1), (0, 0.1)], "max_depth_m": 4}}
    grid = build(**BOX, depth_m=5, barriers=dam, patches=patch)
    np.testing.assert_equal(grid.depth[3], [4] * 2 + [5] * 16 + [np.nan] * 2)


def test_water_that_touches_only_at_a_corner_is_a_pond():
    with pytest.warns(InputWarning, match="25% of the water"):
        assert remove_ponds(drawn_grid("555..", "555..", "...55")).wet.sum() == 6


@pytest.mark.parametrize("river_width", [0.003, 0.0])
def test_a_basin_is_joined_only_where_water_really_links_it(tmp_path, river_width):
    def bed(lon, lat):
        return np.where(
            (lon < 0.15) | (lon > 0.18) | (abs(lat - 0.0455) < river_width / 2), 5.0, -5.0
        ) * np.where((lon > 0.18) & (abs(lat - 0.05) > 0.02), -1, 1)

    grid = build(**BOX, bathymetry=write_raster(tmp_path / "a.nc", bed))
    assert grid.wet[:, 15:].sum() == (3 + 8 if river_width else 0)


def test_a_sill_is_the_shallowest_point_of_the_deepest_way():
    sills = sill_depths(drawn_grid(".......", "9528.7.", ".445...", "......."))
    np.testing.assert_equal(sills[2, :6], [9, 5, 2, 4, np.inf, np.inf])


def test_a_pit_is_filled_unless_a_channel_drains_it(tmp_path):
    bed = write_raster(
        tmp_path / "a.nc", lambda lon, lat: 5 + 20.0 * (np.hypot(lon - 0.105, lat - 0.055) < 0.02)
    )
    keys = {**BOX, "bathymetry": bed, "max_pit_depth_m": 1, "max_slope": 1}
    assert build(**keys).depth[5, 10] == pytest.approx(6)
    drain = {"drain": {"points": [(0, 0.055), (0.1, 0.055)], "depth_m": 12}}
    assert build(**keys, channels=drain).depth[5, 10] == pytest.approx(13)
