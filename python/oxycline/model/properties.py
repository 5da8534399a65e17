"""Quantities that follow from the tracers, as the kernels define them. They need no live model."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from oxycline._kernels import api_quality
from oxycline.arrays import Floats
from oxycline.case.quality import QualitySection, Saturation
from oxycline.model.quality import ALGAE


def oxygen_saturation(
    salinity: ArrayLike, temperature: ArrayLike, fit: Saturation = "benson-krause"
) -> Floats:
    """Oxygen [mg/L] in equilibrium with the air, at a temperature in degC; NaN where either input is."""
    salt, heat = np.broadcast_arrays(np.asarray(salinity, dtype=float), np.asarray(temperature, dtype=float))
    known = np.isfinite(salt + heat)
    values = np.empty(np.count_nonzero(known))
    if values.size:
        api_quality.oxygen_saturation(int(fit == "rca"), salt[known], heat[known], values)
    saturation = np.full(salt.shape, np.nan)
    saturation[known] = values
    return saturation


def chlorophyll(read: Callable[[str], Floats], section: QualitySection) -> Floats:
    """Chlorophyll a [ug/L] of the algal groups, whose carbon `read` gives [mg/L]."""
    per_chlorophyll = {group: getattr(section, group).carbon_per_chlorophyll for group in ALGAE}
    return 1000 * np.sum([read(group) / per_chlorophyll[group] for group in ALGAE], axis=0)
