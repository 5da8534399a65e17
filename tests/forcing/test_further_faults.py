"""`check` gives the faults of the keys and of the forcing in one round, and invents none."""

import pytest

from oxycline import InputError
from oxycline.forcing.further_faults import load_with_all_faults
from support.cases import write
from support.small_case import case_file

SHORT_RECORD = 'rivers.South.discharge={file="short.csv"}'


@pytest.fixture
def faults(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "short.csv", "time,discharge (m3/s)\n2016-06-29 00:00,80\n2016-06-30 06:00,90\n")

    def listed(*settings):
        with pytest.raises(InputError) as caught:
            load_with_all_faults(case_file(tmp_path), settings)
        return [line for line in str(caught.value).splitlines() if not line.endswith("faults:")]

    return listed


def test_four_kinds_of_fault_at_once(faults):
    found = faults(
        "physics.smagorinski=0.2", "weather.values.cloud_cover=7", 'rivers.North.discharge={file="absent.csv"}',
        SHORT_RECORD,
    )  # fmt: skip
    words = ("smagorinski", "absent.csv", "cloud_cover", "but the run needs")
    assert len(found) == 4
    assert all(any(word in line for line in found) for word in words)


def test_a_place_off_the_grid_beside_a_misspelt_key(faults):
    first, second = faults("output.field_hours=3", "stations.Middle.lon=-60")
    assert "field_hours" in first
    assert "stations.Middle" in second


@pytest.mark.parametrize(
    "setting",
    [
        "grid.depth_m=-3",  # without a grid, its sea, outlet and station would be refused
        "network.sections.file=absent.csv",
        "rivers.North.discharge=[1,2]",  # without the river, its end of the network would be bare
        "outlets.Mouth.width_m=-1",
        "seas.Sea.sides=['up']",
        "weather.values.wind_speed=-1",  # without it, the direction would be refused
        "regions.Head.polygon=[[0,0],[1,95],[2,0]]",
        "time.stepp=60",
    ],
)
def test_no_fault_follows_from_another(faults, setting):
    first, second = faults(setting, SHORT_RECORD)
    assert setting.split(".")[0] in first
    assert "but the run needs" in second


def test_without_a_start_no_record_can_be_checked(faults):
    (only,) = faults("time.start=soon", SHORT_RECORD)
    assert "time.start" in only
