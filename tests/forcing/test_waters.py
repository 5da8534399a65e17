"""Rivers, outlets, sources, the sea's profiles and the initial state."""

import numpy as np
import pytest

from oxycline.forcing.prepare import prepare
from oxycline.forcing.sources import layer_share
from oxycline.forcing.timeline import sample
from support.cases import DAY, WEST_END, bay, forcing, network, refusal, write

RIVER = f"[quality]\n[rivers.A]\n{WEST_END}discharge = 10\n"
DELTA = """
[rivers.North]
discharge = 30
concentrations.temperature = 10
[rivers.South]
discharge = 10
concentrations.temperature = 30
[outlets.Mouth]
"""


def at_start(water):
    return {name: sample(series, 0.0) for name, series in water.items()}


def test_totals_are_split_and_scaled(tmp_path):
    text = f"""{RIVER}
    concentrations = {{ doc = 10, chlorophyll = 20, lpon = 1 }}
    scale.poc = 3
    [river_defaults]
    concentrations = {{ poc = 8, ldoc = 99, pon = 5, nitrate = 2 }}
    fractions = {{ lpoc = 0.25, repoc = 0.5, ldoc = 0.1, lpon = 0.4 }}
    scale = {{ poc = 0.5, nitrate = 2 }}
    [quality.algae_2]
    carbon_per_chlorophyll = 50"""
    water = at_start(forcing(tmp_path, text).rivers[0].concentrations)
    expected = {"rpoc": 3, "lpoc": 3, "repoc": 6, "rdoc": 9, "ldoc": 1, "rpon": 3, "lpon": 1, "nitrate": 4}
    assert {name: water[name] for name in expected} == pytest.approx(expected)
    assert water["algae_2"] == pytest.approx(1.0)
    assert set(forcing(tmp_path, text, "quality=").rivers[0].concentrations) == {"salinity", "temperature"}


def test_silent_water_is_saturated_with_a_note(tmp_path):
    prepared = prepare(bay(tmp_path, RIVER))
    oxygen = at_start(prepared.forcing.rivers[0].concentrations)["oxygen"]
    assert oxygen == pytest.approx(9.092, abs=0.01)  # Benson and Krause (1984), at 20 degC
    assert "rivers.A: no temperature is given, so 20 is used" in prepared.notes


def test_a_network_starts_with_its_rivers_mixed(tmp_path):
    prepared = prepare(bay(tmp_path, network(tmp_path) + DELTA))
    assert prepared.forcing.initial_network["temperature"] == pytest.approx(15)
    faces = prepared.forcing.outlets[0].faces
    assert (faces.j.tolist(), faces.i.tolist(), faces.side.tolist()) == ([5], [0], [0])


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (["rivers.North.node=Norht"], "no node 'Norht'; did you mean 'North'"),
        (["rivers.North.node=Fork"], "is a junction"),
        (["rivers.North.node=Mouth"], "already taken by outlets.Mouth"),
        (["outlets="], "needs at least one"),
        (["rivers.South=", "outlets.South.concentrations.oxygen=4"], "for all outlets or for none"),
        (["sources.S.lon=-71", "sources.S.lat=41"], "it is off the model"),
        (["rivers.South.scale.temperature=2"], "60 is outside the possible range"),
    ],
)
def test_a_wrong_link_is_refused(tmp_path, overrides, cause):
    assert cause in refusal(tmp_path, network(tmp_path) + DELTA, *overrides)


def test_sources_go_to_the_model_that_holds_them(tmp_path):
    write(tmp_path, "works.csv", "date,NH4-N (t/d),POC (kg/d)\n2016-05-31,0.864,864\n2016-06-06,0.864,864\n")
    text = f"""[quality]\n{network(tmp_path)}{DELTA}
    [sources.Works]
    lon = -69.995
    lat = 40.005
    depths = [3, 6]
    loads = {{ ammonium.file = "works.csv", poc.file = "works.csv" }}
    fractions.lpoc = 0.2
    [sources.Intake]
    lon = -70.19
    lat = 40.004
    discharge = -2"""
    prepared = prepare(bay(tmp_path, text))
    works, intake = prepared.forcing.sources
    assert (works.cell, works.segment) == ((5, 10), None)
    assert works.layer_share == pytest.approx([0, 1 / 3, 2 / 3, 0, 0])
    assert at_start(works.loads) == pytest.approx({"ammonium": 10, "lpoc": 2, "rpoc": 8, "repoc": 0})
    assert intake.cell is None
    assert prepared.network.describe_segment(intake.segment).startswith("reach 'c', chainage 0 to 2000 m")


@pytest.mark.parametrize(("span", "layer"), [((0, 0), 0), ((3, 3), 1), ((50, 60), 4)])
def test_a_point_or_a_depth_below_the_bed_takes_one_layer(span, layer):
    assert layer_share(np.full(5, 0.2), 10, span).tolist() == np.eye(5)[layer].tolist()


def test_profiles_with_different_depths_are_both_kept(tmp_path):
    text = """[seas.S.concentrations]
    salinity = { depths = [2, 6], values = [30, 34] }
    temperature = { depths = [4, 8], values = [20, 10] }"""
    (sea,) = forcing(tmp_path, text).seas
    water, depths = at_start(sea.concentrations), [0, 3, 5, 7, 9]
    assert np.interp(depths, sea.depths, water["salinity"]) == pytest.approx([30, 31, 33, 34, 34])
    assert np.interp(depths, sea.depths, water["temperature"]) == pytest.approx([20, 20, 17.5, 12.5, 10])


def test_the_sea_takes_its_profiles_from_samples(tmp_path):
    rows = [("X", "05-22", 0, 20), ("X", "05-22", 10, 30), ("X", "06-11", 0, 24), ("X", "06-11", 10, 34)]
    lines = "".join("{},2016-{} 00:00,{},{}\n".format(*row) for row in [*rows, ("Y", "06-01", 0, 1)])
    write(tmp_path, "casts.csv", "station,time,depth (m),salinity\n" + lines)
    assert "set `station` to one of X, Y" in refusal(tmp_path, 'seas.S.samples = "casts.csv"')
    (sea,) = forcing(tmp_path, 'seas.S.samples = { file = "casts.csv", station = "X" }').seas
    assert sample(sea.concentrations["salinity"], 0.0) == pytest.approx(22 + sea.depths)


def test_monthly_means_of_samples_leave_out_other_years(tmp_path):
    years = ((2005, 1), (2006, 3), (2008, 30))
    lines = "".join(
        f"{year}-{month:02}-09,{month + more}\n" for year, more in years for month in range(1, 13)
    )
    write(tmp_path, "casts.csv", "date,temperature (degC)\n" + lines)
    text = RIVER + 'samples = { file = "casts.csv", monthly = true, end = 2008-01-01 }'
    temperature = forcing(tmp_path, text).rivers[0].concentrations["temperature"]
    assert sample(temperature, 15 * DAY) == pytest.approx(6 + 2)


def test_a_slope_tilts_the_boundary_about_its_middle(tmp_path):
    (sea,) = forcing(tmp_path, "seas.S = { level = 0.3, slope_north = 2 }").seas
    assert sample(sea.level, 0.0) == pytest.approx(0.3 + 2e-3 * (sea.faces.j - 4.5), abs=3e-5)


def test_river_water_gives_way_to_the_sea_over_the_given_distance(tmp_path):
    text = f"""{RIVER}[initial]
    river_distance_km = 10
    [seas.S]
    level = 0
    concentrations.salinity = {{ depths = [0, 10], values = [20, 30] }}"""
    salinity = forcing(tmp_path, text).initial_estuary["salinity"]
    expected = np.outer([21, 23, 25, 27, 29], np.minimum(np.arange(20) / 10, 1))
    assert salinity[:, 5] == pytest.approx(expected, rel=1e-4)
    assert forcing(tmp_path, text, "initial.estuary.salinity=7").initial_estuary["salinity"] == 7


def test_river_water_does_not_cross_land(tmp_path):
    spit = "[[-70.106, 39.97], [-70.094, 39.97], [-70.094, 40.1], [-70.106, 40.1]]"
    text = f"{RIVER}[initial]\nriver_distance_km = 6\n[seas.S]\n"
    text += f"[grid.patches.spit]\nland = true\npolygon = {spit}"
    salinity = forcing(tmp_path, text).initial_estuary["salinity"][0]
    assert salinity[7, 0] == pytest.approx(35 / 3, rel=1e-4)  # 2 km along the shore
    assert salinity[5, 2] == 35  # 2 km away, but behind the spit


def test_a_survey_sets_the_initial_state(tmp_path):
    rows = "W,2016-05-30,-70.111,40.004,10\nE,2016-06-02,-69.900,40.004,30\nE,2016-06-20,-69.900,40.004,5\n"
    write(tmp_path, "survey.csv", "station,date,lon,lat,salinity\n" + rows)
    salinity = forcing(tmp_path, 'initial.samples = "survey.csv"').initial_estuary["salinity"]
    assert salinity[0, 5, [0, 9, 18]] == pytest.approx([10, 20, 30], rel=1e-4)


def test_an_hourly_logger_is_not_taken_for_one_cast(tmp_path):
    lines = "".join(f"2016-06-{1 + hour // 24:02} {hour % 24:02}:00,{hour / 10}\n" for hour in range(97))
    write(tmp_path, "logger.csv", "time,temperature (degC)\n" + lines)
    temperature = forcing(tmp_path, RIVER + 'samples = "logger.csv"').rivers[0].concentrations["temperature"]
    assert sample(temperature, 2 * DAY) == pytest.approx(4.8)


def test_an_end_of_the_network_needs_a_boundary_or_to_be_called_closed(tmp_path):
    text = network(tmp_path) + "[rivers.North]\ndischarge = 5\n[outlets.Mouth]\n"
    assert "it ends at 'South' with no boundary" in refusal(tmp_path, text)
    assert len(forcing(tmp_path, text, 'network.closed=["South"]').rivers) == 1
