"""Frequencies, equilibrium arguments and nodal corrections of tidal constituents, from UTide."""

import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from typing import Any

import numpy as np

from oxycline.arrays import Floats
from oxycline.case.settings import DAY
from oxycline.forcing.setup import Series
from oxycline.forcing.timeline import HOUR, Timeline

#: NOAA's and TICON's names for constituents that UTide spells otherwise.
ALIASES = {"LAM2": "LDA2", "LAMBDA2": "LDA2", "RHO": "RHO1", "2MK3": "MO3", "SGM": "SIG1", "EP2": "EPS2"}
NODAL_INTERVAL = 10 * DAY  # the corrections change over 4.4 to 18.6 years


def standard_name(constituent: str) -> str:
    name = constituent.strip().upper()
    return ALIASES.get(name, name)


@cache
def _harmonics() -> Any:
    """utide.harmonics, without the package's solver, whose import of scipy.signal takes most of a second."""
    if "utide" in sys.modules or (package := find_spec("utide")) is None:
        return import_module("utide.harmonics")
    sys.modules["utide"] = module_from_spec(package)  # its __init__ is not run
    try:
        return import_module("utide.harmonics")
    finally:  # so that whoever imports it next gets all of it
        for name in [name for name in sys.modules if name.partition(".")[0] == "utide"]:
            del sys.modules[name]


def known_constituents() -> list[str]:
    return [str(name) for name in _harmonics().ut_constants.const.name if name != "Z0"]


def astronomy(names: Sequence[str], timeline: Timeline, latitude: float) -> tuple[Floats, Series]:
    """Frequencies [rad/s], and the slowly varying factor f exp(i (V + u)) of each constituent."""
    harmonics = _harmonics()
    constants = harmonics.ut_constants.const
    index = [list(constants.name).index(name) for name in names]
    frequency = 2 * np.pi * constants.freq[index] / HOUR
    time, start = timeline.every(NODAL_INTERVAL), timeline.start
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    days = start.toordinal() + ((start - midnight).total_seconds() + time) / DAY
    # UTide divides by the sine of the latitude.
    factor, shift, argument = harmonics.FUV(days, days[0], index, latitude or 5.0, [False] * 4)

    # NOAA and TICON follow Schureman (1958), whose SA and S1 lack the solar perigee that Foreman's have.
    sun = harmonics.ut_astron(days)[0][2]
    for name, cycles in (("SA", sun), ("S1", days + 0.5)):
        if name in names:
            column = list(names).index(name)
            factor[:, column], shift[:, column], argument[:, column] = 1, 0, cycles % 1
    return frequency, Series(
        time, factor * np.exp(2j * np.pi * (argument + shift) - 1j * np.outer(time, frequency))
    )
