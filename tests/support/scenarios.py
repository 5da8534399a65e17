"""Scenarios on the small synthetic bay."""

from oxycline.case.schema import Case
from support.cases import write
from support.small_case import case_file

#: Six hours with a checkpoint every two. The threshold is such that the sea's deep water is hypoxic at once.
SHORT = """
extend = "small.toml"
time = { days = 0.25, spin_up_days = 0 }
output = { fields_hours = 3, checkpoint_hours = 2 }
hypoxia.threshold = 4.5
"""


def scenario_file(folder, tables):
    case_file(folder)
    return write(folder, "members.toml", SHORT + tables)


def scenario_case(folder, tables, *overrides):
    return Case.load(scenario_file(folder, tables), overrides)


def results(folder):
    """The bytes of a run's netCDF files."""
    found = {path.name: path.read_bytes() for path in folder.glob("*.nc")}
    assert len(found) == 4
    return found


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}
