"""The level that the wind raises on open sides that cross a shelf."""

from dataclasses import replace

import numpy as np
import pytest

from oxycline.forcing.setup import Forcing
from oxycline.grid.geometry import EAST, NORTH, SOUTH, WEST
from oxycline.model.mesh import join
from support.idealised import DAY, DENSITY, GRAVITY, LINEAR, Model, positions, rectangle, sea, weather

DEPTH, CORIOLIS, CELL = 20.0, 1e-4, 5000.0


def shelf(coast, wind_setup=True, **stress):
    """Land along one side; the level is clamped on the other three."""
    wet = np.ones((8, 8), dtype=bool)
    wet[{NORTH: np.s_[-1], SOUTH: np.s_[0], WEST: np.s_[:, 0], EAST: np.s_[:, -1]}[coast]] = False
    grid = rectangle((8 * CELL, 8 * CELL), (8, 8), DEPTH, wet=wet)
    faces = join([grid.edge(side) for side in range(4) if side != coast])
    forcing = Forcing(seas=(replace(sea(faces), wind_setup=wind_setup),), weather=weather(**stress))
    physics = LINEAR | {"coriolis": CORIOLIS, "radiation": "clamped"}
    return Model(grid, forcing, 1800, physics=physics, kernel={"linear_drag": 7.07e-4}).run(4 * DAY)


@pytest.mark.parametrize(("coast", "onshore"), [(NORTH, 1j), (SOUTH, -1j), (EAST, 1), (WEST, -1)])
def test_a_wind_along_the_coast_drives_a_uniform_geostrophic_current(coast, onshore):
    """A current of 0.2 m/s meets a drag of 2.5e-3 hypot(0.2, 0.2) = 7.07e-4 m/s. The coast is on its right."""
    current = 0.2j * onshore
    stress = DENSITY * 7.07e-4 * current + 0.05 * onshore
    model = shelf(coast, stress_east=stress.real, stress_north=stress.imag)
    wet = model.grid.wet
    from_sea = 4 * CELL + ((positions(model.grid) - 4 * CELL * (1 + 1j)) * np.conj(onshore)).real
    slope = (CORIOLIS * 0.2 + 0.05 / (DENSITY * DEPTH)) / GRAVITY
    assert model.level()[wet] == pytest.approx(slope * from_sea[wet], abs=2e-3)
    assert model.velocity()[0][wet].mean() == pytest.approx(current, abs=0.01)


def test_without_it_the_boundary_holds_the_current_back():
    model = shelf(NORTH, wind_setup=False, stress_east=-DENSITY * 7.07e-4 * 0.2)
    assert np.nanmax(model.level()) < 0.5 * CORIOLIS * 0.2 / GRAVITY * 6.5 * CELL
