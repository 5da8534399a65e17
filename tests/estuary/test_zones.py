"""Zones give a part of the estuary its own friction or mixing."""

import numpy as np
import pytest

import oxycline
from support.idealised import DAY, HOUR, LINEAR, Model, rectangle
from support.small_case import ESTUARY_ALONE, small_case
from support.water_column import VON_KARMAN

DEPTH = 10.0


def band(grid, rows):
    """The outline of some rows of cells."""
    west, east = grid.corner_lon.min(), grid.corner_lon.max()
    south, north = grid.corner_lat[rows.start, 0], grid.corner_lat[rows.stop, 0]
    return [[west, south], [east, south], [east, north], [west, north]]


def separate_rows(length, cells, layers):
    """Three channels along x, in rows 0, 2 and 4, with land between them."""
    return rectangle((length, 5000), (cells, 5), DEPTH, layers, wet=(np.arange(5) % 2 == 0)[:, None])


def test_each_column_diffuses_at_the_rate_of_its_last_zone():
    grid, layers = separate_rows(5000, 5, 20), (np.arange(20) + 0.5) / 20
    zones = {
        "wide": {"polygon": band(grid, slice(2, 5)), "background_diffusivity": 1e-4},
        "narrow": {"polygon": band(grid, slice(4, 5)), "background_diffusivity": 2e-4},
    }
    mode = np.cos(np.pi * layers)[:, None, None] * np.ones(grid.depth.shape)
    physics = LINEAR | {"background_diffusivity": 2e-5, "zones": zones}
    model = Model(grid, step=300, initial={"salinity": 20 - mode}, physics=physics).run(DAY)
    left = (20 - model.field("salinity")[0, ::2]) / mode[0, ::2]
    exact = np.exp(-np.array([2e-5, 1e-4, 2e-4]) * (np.pi / DEPTH) ** 2 * DAY)
    np.testing.assert_allclose(left, exact[:, None] * np.ones(5), rtol=0.01)


def test_a_current_slows_by_the_drag_of_its_zone():
    grid = separate_rows(200_000, 100, 1)
    zones = {"rough": {"polygon": band(grid, slice(2, 3)), "bed_roughness": 0.02}}
    model = Model(grid, step=10, physics=LINEAR | {"bed_roughness": 0.001, "zones": zones})
    model.set_velocity(lambda place: 1.0 + 0 * place)
    speed = model.run(HOUR).velocity()[0, ::2, 50].real  # the waves from the ends have not arrived
    drag = (VON_KARMAN / np.log(DEPTH / 2 / np.array([0.001, 0.02, 0.001]))) ** 2
    np.testing.assert_allclose(speed, 1 / (1 + drag * HOUR / DEPTH), rtol=0.01)


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        ("{polygon=[[0,0],[1,0],[1,1]], bed_roughness=0.01}", "zones.Strait.polygon: holds no wet cell"),
        ("{polygon=[[-71,39],[-69,39],[-70,41]]}", "give bed_roughness"),
        ("{polygon=[[-71,39],[-69,41],[-69,39],[-71,41]], bed_roughness=0.01}", "crosses itself"),
    ],
)
def test_a_zone_that_cannot_act_is_refused(tmp_path, zone, cause):
    with pytest.raises(oxycline.InputError, match=cause):
        oxycline.run(
            small_case(tmp_path, f"physics.zones.Strait={zone}", text=ESTUARY_ALONE), tmp_path / "out"
        )
