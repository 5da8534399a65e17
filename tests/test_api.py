"""The Python interface, as a script uses it."""

from datetime import UTC, datetime
from importlib.metadata import version

import numpy as np
import pytest

import oxycline
from oxycline import InputError, Simulation, open_run
from support.runs import run
from support.small_case import NETWORK_ALONE, case_file, small_case

pytestmark = pytest.mark.filterwarnings("ignore::oxycline.InputWarning")


def test_every_public_name_exists():
    assert [name for name in oxycline.__all__ if not callable(getattr(oxycline, name))] == ["figures"]
    assert oxycline.__version__ == version("oxycline")
    assert not hasattr(oxycline, "Engine")


def test_a_simulation_has_the_fields_of_a_run(tmp_path):
    case = small_case(tmp_path, "time.days=0.25")
    simulation, other = Simulation(case), Simulation(case)
    simulation.step(2)
    other.advance(hours=1)  # two at once share nothing
    simulation["oxygen"].values[:] = 0  # a copy
    simulation.advance(hours=100)
    assert simulation.finished
    assert simulation.time == datetime(2016, 6, 30, 6, tzinfo=UTC)
    result = run(case, tmp_path / "run")
    for name in ("elevation", "salinity", "oxygen"):
        np.testing.assert_array_equal(
            simulation.state[name], result.fields[name].sel(time="2016-06-30T06:00")
        )
    assert simulation.budget_error == result.summary["budget_error"]
    with pytest.raises(KeyError, match="did you mean 'oxygen'"):
        simulation["oxigen"]


def test_a_network_alone_is_read_by_segment(tmp_path):
    simulation = Simulation(str(case_file(tmp_path, NETWORK_ALONE)))
    assert simulation["oxygen"].dims == ("segment",)
    np.testing.assert_allclose(simulation["oxygen"], 6)


def test_bad_input_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml"):
        Simulation(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="holds no run"):
        open_run(tmp_path)
