import pickle
import re
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from oxycline.case.schema import Case
from oxycline.errors import InputError
from oxycline.examples import copy_example, example_file, list_examples
from oxycline.forcing.prepare import prepare
from oxycline.forcing.timeline import sample
from support.cases import DAY, write

ROOT = Path(__file__).parents[2]
PEARL = example_file("pearl-river")


@pytest.fixture(scope="module")
def demo():
    return prepare(Case.load(PEARL))


def test_a_copy_loads_and_nothing_is_overwritten(tmp_path):
    assert "pearl-river" in list_examples()
    main = copy_example("pearl-river", tmp_path / "mine")
    assert Case.load(main).grid.coastline.file.parent == main.parent
    write(tmp_path, "used/sea.toml", "mine")
    with pytest.raises(InputError, match=r"already holds sea\.toml"):
        copy_example("pearl-river", tmp_path / "used")
    assert [path.read_text() for path in (tmp_path / "used").iterdir()] == ["mine"]
    with pytest.raises(InputError, match=r"choose from .*pearl-river"):
        copy_example("../case", tmp_path)


@pytest.mark.parametrize("file", ["case.toml", "standard.toml", "paper.toml", "outlet-loads.toml"])
def test_each_variant_survives_being_written_and_sent(tmp_path, file):
    case = Case.load(write(tmp_path, "case.toml", f'extend = "example:pearl-river/{file}"'))
    assert Case.load(write(tmp_path, "resolved.toml", case.to_toml())) == case
    assert pickle.loads(pickle.dumps(case)) == case
    assert case.schematic


def test_the_rivers_bring_the_papers_yearly_input(demo):
    """Wang et al. (2018): 3.3e11 m3, and 5.6e5 t of inorganic N, 9.9e3 t of P and 2.5e6 t of POC."""
    year = prepare(demo.case.with_overrides(["time.start=2031-01-01", "time.days=365"]), demo).forcing
    days = (np.arange(365) + 0.5) * DAY

    def tonnes(*pools):
        loads = (
            sample(r.discharge, days) * sample(r.concentrations[p], days) for r in year.rivers for p in pools
        )
        return sum(loads).sum() * DAY / 1e6

    assert sum(sample(r.discharge, days).sum() for r in year.rivers) * DAY == pytest.approx(3.3e11, rel=0.1)
    found = tonnes("nitrate", "ammonium"), tonnes("phosphate"), tonnes("rpoc", "lpoc")
    assert found == pytest.approx((5.6e5, 9.9e3, 2.5e6), rel=0.1)


def test_concentrations_can_be_given_at_the_outlets(demo):
    assert [outlet.concentrations for outlet in demo.forcing.outlets] == [None] * 8
    case = Case.load(PEARL.with_name("outlet-loads.toml"), ["river_defaults.scale.oxygen=0.5"])
    humen = prepare(case, demo).forcing.outlets[0]
    assert (humen.name, humen.concentrations["oxygen"].values[0]) == ("Humen", 2.0)
    assert humen.concentrations["nitrate"].values[0] == 1.45


def test_the_harbours_sewage_has_the_reported_flows(demo):
    flows = {source.name: source.discharge.values[0] * DAY for source in demo.forcing.sources}
    assert (flows["Stonecutters"], flows["Hong Kong Island"]) == pytest.approx((1.4e6, 0.45e6), rel=0.02)


@pytest.mark.parametrize("name", ["coarse", "earlier-summer", "scenarios", "year", "age-wet", "age-dry"])
def test_the_experiments_have_forcing_for_their_whole_time(data, name):
    prepared = prepare(Case.load(ROOT / f"validation/pearl-river-2008/{name}.toml"))
    assert len(prepared.forcing.weather.series["wind_east"].time) > prepared.case.time.duration / DAY
    assert (prepared.forcing.outlets[0].concentrations is not None) == (name == "scenarios")


def test_the_summer_of_2008_has_the_june_flood(data):
    prepared = prepare(Case.load(ROOT / "validation/pearl-river-2008/case.toml"))
    west = prepared.forcing.rivers[0].discharge
    assert west.values.max() == pytest.approx(46_500, rel=0.01)
    assert (prepared.case.time.start + timedelta(seconds=west.time[west.values.argmax()])).month == 6
    assert {"NM1", "MM15", "Macau"} <= {station.name for station in prepared.stations}


def test_the_guides_case_and_tide_work(tmp_path):
    whole, tide = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/case-file.md").read_text("utf-8"), re.DOTALL)
    path = write(tmp_path, "whole.toml", whole)
    assert abs(prepare(Case.load(path)).forcing.seas[0].tide.amplitude) == pytest.approx(0.6)
    text = f'extend = "whole.toml"\nremove = "seas.Atlantic.tide"\n{tide}'
    amplitude = abs(prepare(Case.load(write(tmp_path, "more.toml", text))).forcing.seas[0].tide.amplitude)
    assert (amplitude.min(), amplitude.max()) == pytest.approx((0.5 * 0.95, 0.6 * 0.95), abs=0.01)
