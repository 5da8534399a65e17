"""A budget as an xarray dataset, on the lattice of boxes."""

from collections.abc import Collection
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from oxycline.arrays import Floats
from oxycline.nbudget import balance
from oxycline.nbudget.balance import CARBON_GRAMS_PER_MOL_N, LAYERS, OXYGEN_GRAMS_PER_MOL_N, ZONES, zone_index
from oxycline.nbudget.budget import CODE, Budget
from oxycline.nbudget.study import Study
from oxycline.nbudget.survey import Survey

FORMAT_VERSION = 1

TERMS = {
    "river": "DIN from rivers",
    "atmosphere": "DIN from the atmosphere",
    "benthic": "net DIN from the bed",
    "groundwater": "DIN from groundwater",
    "sinking_in": "nitrogen sinking into the layer",
    "sinking_out": "nitrogen sinking out of the layer",
    "denitrification": "nitrogen lost to denitrification",
    "export": "net DIN export to the neighbours",
    "removal": "net removal of DIN; negative for net regeneration",
}
PRODUCTION = ("g m-2 d-1", "potential primary production, as carbon")
OXYGEN = ("g m-2 d-1", "oxygen demand of that production")


def build_dataset(study: Study, survey: Survey, budget: Budget) -> xr.Dataset:
    lattice, boxes = survey.lattice, _BoxWriter(survey)
    variables = boxes.variables
    labels: dict[str, Collection[str]] = {
        "cruise": survey.cruises.index,
        "layer": LAYERS,
        "region": survey.regions,
        "scenario": budget.scenarios,
    }
    coordinates: dict[str, Any] = {
        name: (name, list(names), {"long_name": f"name of the {name}"}) for name, names in labels.items()
    }
    for name, centres, edges, units, standard_name in (
        ("lat", lattice.lat, lattice.lat_edges, "degrees_north", "latitude"),
        ("lon", lattice.lon, lattice.lon_edges, "degrees_east", "longitude"),
    ):
        attributes = {"units": units, "standard_name": standard_name, "bounds": f"{name}_bounds"}
        coordinates[name] = name, centres, attributes
        variables[f"{name}_bounds"] = (name, "bound"), np.column_stack([edges[:-1], edges[1:]])
    for name, word in (("start", "first"), ("end", "last")):
        times = survey.cruises[name].dt.tz_localize(None).to_numpy()
        variables[f"cruise_{name}"] = "cruise", times, {"long_name": f"time of the {word} sample (UTC)"}
    variables["area"] = ("lat", "lon"), survey.water_areas, {"units": "m2", "long_name": "area of water"}
    _add_observations(boxes, study, survey, budget)
    _add_balance(boxes, study, survey.area, budget)
    _add_regions(variables, survey, budget)
    source = f"Oxycline {version('oxycline')}, nitrogen box model"
    about = {
        "Conventions": "CF-1.8",
        "format_version": FORMAT_VERSION,
        "title": study.name,
        "source": source,
        "history": f"Written by {source}",
        "samples": "synthetic" if study.samples.synthetic else "measured",
    }
    return xr.Dataset(variables, coordinates, about)


class _BoxWriter:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.variables: dict[str, Any] = {}

    def add(self, name: str, values: Any, units: str, text: str, empty: Any = np.nan) -> None:
        """`values` is by (box), (layer, box) or (scenario, layer, box)."""
        dimensions = (*("scenario", "layer")[3 - values.ndim :], "cruise", "lat", "lon")
        dense = xr.Variable(
            dimensions, self.survey.spread(values, empty), {"units": units, "long_name": text}
        )
        self.variables[name] = dense.transpose("scenario", "cruise", ..., missing_dims="ignore")

    def add_flags(
        self, name: str, values: Any, meanings: Collection[str], text: str, empty: Any = np.nan
    ) -> None:
        self.add(name, values, "1", text, empty)
        flags = {"flag_values": np.arange(len(meanings), dtype=np.int8), "flag_meanings": " ".join(meanings)}
        self.variables[name].attrs = {"long_name": text, **flags}
        self.variables[name].encoding = {"dtype": "int8", "_FillValue": -1}


def _add_observations(boxes: _BoxWriter, study: Study, survey: Survey, budget: Budget) -> None:
    unsampled = np.where(survey.water_areas > 0, CODE["empty"], CODE["land"])
    boxes.add_flags("status", budget.status, CODE, "why a layer has or lacks a budget", unsampled)
    boxes.add("casts", survey.layers("casts"), "1", "casts with DIN in the layer", 0)
    boxes.add(
        "mixed_casts", survey.boxes["mixed_casts"].to_numpy(), "1", "casts split at half their depth", 0
    )
    boxes.add("unknown_sides", budget.unknown_sides, "1", "sides that bring in water of unknown DIN")
    boxes.add("thickness", survey.layers("thickness"), "m", "thickness of the layer")
    din, dip, salinity = (survey.layers(name) for name in ("din", "dip", "salinity"))
    boxes.add("din", 1e3 * din, "umol L-1", "dissolved inorganic nitrogen")
    boxes.add("dip", 1e3 * dip, "umol L-1", "dissolved inorganic phosphorus")
    ratio = din / np.where(dip > 0, dip, np.nan)
    boxes.add("din_to_dip", ratio, "1", "molar ratio of DIN to DIP")
    limited = np.where(np.isnan(din + dip), np.nan, ratio < balance.REDFIELD_N_TO_P)
    boxes.add_flags("nitrogen_limited", limited, ("no", "yes"), "DIN:DIP below 16")
    boxes.add("salinity", salinity, "1", "practical salinity")
    zone = zone_index(-salinity, -study.zones.blue_above_salinity, -study.zones.brown_below_salinity)
    boxes.add_flags("salinity_zone", zone, ZONES, "zone by salinity")


def _add_balance(boxes: _BoxWriter, study: Study, area: Floats, budget: Budget) -> None:
    for name, text in TERMS.items():
        boxes.add(name, budget.terms[name], "mol d-1", text)
    boxes.add("column_removal", budget.column_removal, "mol d-1", TERMS["removal"])
    scenarios = np.array([terms["removal"] for terms in budget.scenarios.values()])
    boxes.add("scenario_removal", scenarios, "mol d-1", TERMS["removal"])
    for prefix, removal in (
        ("", budget.terms["removal"]),
        ("column_", budget.column_removal),
        ("scenario_", scenarios),
    ):
        production = removal * CARBON_GRAMS_PER_MOL_N / area
        boxes.add(f"{prefix}production", production, *PRODUCTION)
        boxes.add(f"{prefix}oxygen_demand", removal * OXYGEN_GRAMS_PER_MOL_N / area, *OXYGEN)
        zone = zone_index(production, study.zones.blue_below_g_c_m2_d, study.zones.brown_above_g_c_m2_d)
        boxes.add_flags(f"{prefix}zone", zone, ZONES, "zone by potential production")
    for prefix, layers in (("", slice(2)), ("column_", 2)):
        for end, values in zip(("low", "high"), budget.interval, strict=True):
            text = f"{end} end of the {study.uncertainty.interval_pct:g} % interval of potential production"
            boxes.add(f"{prefix}production_{end}", values[layers], PRODUCTION[0], text)
        for name, values in zip(ZONES, budget.probability, strict=True):
            boxes.add(f"{prefix}probability_{name}", values[layers], "1", f"probability of the {name} zone")


def _add_regions(variables: dict[str, Any], survey: Survey, budget: Budget) -> None:
    known, cruise = budget.status == CODE["budgeted"], survey.boxes["cruise"].to_numpy()

    def total(values: Floats) -> Floats:
        """By (cruise, region, layer)."""
        counted = np.where(known, values, 0.0)
        sums = [
            [np.bincount(cruise, layer * inside) for layer in counted] for inside in survey.regions.values()
        ]
        return np.moveaxis(np.array(sums, float), -1, 0)

    def add(name: str, values: Floats, units: str, text: str) -> None:
        attributes = {"units": units, "long_name": text}
        variables[f"region_{name}"] = ("cruise", "region", "layer"), values, attributes

    area = total(survey.area)
    add("boxes", total(np.ones(len(cruise))).astype(int), "1", "boxes with a budget")
    add("area", area, "m2", "area of the boxes with a budget")
    for name, text in TERMS.items():
        add(name, np.where(area > 0, total(budget.terms[name]), np.nan), "mol d-1", text)
    per_area = total(budget.terms["removal"]) / np.where(area > 0, area, np.nan)
    add("production", per_area * CARBON_GRAMS_PER_MOL_N, *PRODUCTION)
    add("oxygen_demand", per_area * OXYGEN_GRAMS_PER_MOL_N, *OXYGEN)
