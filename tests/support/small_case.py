"""A tiny synthetic estuary with everything in it, and its estuary and its network alone.

The session fixture `small_run` (tests/conftest.py) is the finished folder of the first. Copy it before writing in it.
"""

from oxycline.case.schema import Case
from support.cases import network, write

#: 12 x 8 cells of 1 km and 5 layers, open to the east. The run crosses the end of a month, and the sea's deep
#: water starts just above the threshold, so that the bed turns part of it hypoxic.
CASE = """
name = "Small bay"
schematic = ["Everything in this bay is synthetic."]

[time]
start = 2016-06-30
days = 2
spin_up_days = 0.5

[grid]
size_m = [12000, 8000]
centre = [-70.047, 40.0]
resolution_m = 1000
depth_m = 10
layers = 5
open_sides = ["east"]

[quality]

[tracers]
age = true
river_age = true

[output]
fields_hours = 6

[river_defaults.concentrations]
temperature = 26
oxygen = 6
ammonium = 0.5
nitrate = 1.2
phosphate = 0.05
silicate = 3
poc = 6
pon = 0.8
pop = 0.08
doc = 3
chlorophyll = 4
suspended_solids = 30

[rivers.North]
discharge = 300

[rivers.South]
discharge = 100

[outlets.Mouth]

[seas.Sea]
tide.constituents = { M2 = [0.3, 10] }

[seas.Sea.concentrations]
temperature = 24
salinity = { depths = [0, 10], values = [26, 32] }
oxygen = { depths = [0, 4, 8], values = [7, 6, 3.4] }
nitrate = 0.1
phosphate = 0.02
silicate = 0.5
poc = 1
pon = 0.15
pop = 0.02
chlorophyll = 2

[initial]
river_distance_km = 3

[weather.values]
air_temperature = 25
wind_speed = 2
wind_direction = 225
shortwave = 200
cloud_cover = 0.5
relative_humidity = 80

[regions.Head]
polygon = [[-70.2, 39.9], [-70.047, 39.9], [-70.047, 40.1], [-70.2, 40.1]]

[stations.Middle]
lon = -70.04
lat = 40.004

"""

ESTUARY_ALONE = """
[time]
start = 2016-02-28T21:00:00
days = 0.25
[grid]
size_m = [8000, 5000]
centre = [-70.0, 40.0]
resolution_m = 1000
depth_m = 8
layers = 4
open_sides = ["east"]
[seas.Sea]
tide.constituents = { M2 = [0.5, 10] }
concentrations = { salinity = 30, temperature = 20 }
[rivers.Creek]
lon = -70.046
lat = 40.0
discharge = 50
concentrations = { temperature = 15 }
[output]
fields_hours = 2
"""

NETWORK_ALONE = """
[time]
start = 2016-06-01
days = 0.25
[quality]
[river_defaults.concentrations]
temperature = 26
oxygen = 6
doc = 3
[rivers.North]
discharge = 300
[rivers.South]
discharge = 100
[rivers.Mouth]
level = 0.0
[weather.values]
shortwave = 200
"""


def case_file(folder, text=CASE):
    """By default the small coupled case. A network is added to any text that has its rivers."""
    return write(folder, "small.toml", text + (network(folder) if "[rivers.North]" in text else ""))


def small_case(folder, *settings, text=CASE):
    """The case, written into `folder`. A setting is `KEY=VALUE`; `quality=` removes a table."""
    return Case.load(case_file(folder, text), settings)
